# The root finder of a profile, on plain functions. Each of `branches` gives a value at a position.
# Following keeps to one branch, starting on the first, and a search takes the highest.
walk_curve <- function(branches, first = 1, end = 50 * sign(first), slope = NULL, inward = FALSE,
                       sound = TRUE) {
  seen <- new.env()
  curve <- function(position, branch) {
    values <- vapply(c(branches), function(f) f(position), 0)
    kind <- if (is.na(branch)) "searched" else "followed"
    seen[[kind]] <- c(seen[[kind]], position)
    if (is.na(branch)) branch <- which.max(values) - 1
    list(
      value = values[branch + 1], slope = if (is.null(slope)) NaN else slope(position),
      sound = sound, branch = branch
    )
  }
  root <- cpp_curve_root(curve, first, end, inward, cutoff = 2)
  c(list(root = root), as.list(seen))
}

parabola <- function(root) function(x) -2 * (x / root)^2

test_that("a monotone curve's root is found from either side of it, with one search", {
  curve <- function(x) 1 + x - exp(x)
  for (side in c(-1, 1)) {
    exact <- uniroot(function(x) curve(x) + 2, sort(c(0, 5 * side)), tol = 1e-13)$root
    for (first in side * c(0.01, 1, 20)) {
      for (slope in list(NULL, function(x) 1 - exp(x))) {
        found <- walk_curve(curve, first, slope = slope)
        expect_equal(found$root, exact, tolerance = 1e-8)
        expect_length(found$searched, 1)
        expect_lt(length(found$followed), 20)
      }
    }
  }
})

test_that("a parabola takes a single step", {
  found <- walk_curve(parabola(1.7))
  expect_equal(found$followed, c(1, 1.7))
  expect_equal(found$root, 1.7)
})

test_that("a curve that levels out above the cutoff has an infinite root", {
  for (side in c(-1, 1)) {
    found <- walk_curve(function(x) 1.9 * expm1(-x^2), side)
    expect_identical(found$root, side * Inf)
    expect_lt(max(abs(found$followed)), 15)
    expect_null(found$searched)
  }
  expect_equal(walk_curve(function(x) 2.001 * expm1(-x^2))$root, sqrt(log(2001)), tolerance = 1e-6)
})

test_that("a walk stops at its end", {
  found <- walk_curve(parabola(30), end = 10)
  expect_identical(found$root, Inf)
  expect_identical(max(found$followed), 10)
})

test_that("an inward walk crosses the plateau that it starts on", {
  curve <- function(x) -max(x - 10, 0)^2 / 2
  expect_equal(walk_curve(curve, inward = TRUE)$root, 12, tolerance = 1e-7)
  expect_identical(walk_curve(curve)$root, Inf)
})

test_that("a jump across the cutoff is located from inside", {
  for (beyond in c(-5, -Inf)) {
    found <- walk_curve(function(x) if (x < pi) -x^2 / 10 else beyond)
    expect_lt(found$root, pi)
    expect_equal(found$root, pi, tolerance = 1e-8)
    expect_length(found$searched, 1)
  }
})

test_that("the root is that of the highest branch, and no point is searched twice", {
  # Each branch is the highest where the one before it meets the cutoff.
  stairs <- lapply(1:6, function(k) function(x) -2 * (x - k + 1)^2 / 0.9^2)
  for (size in 2:6) {
    found <- walk_curve(stairs[seq_len(size)], first = 0.5)
    expect_equal(found$root, size - 0.1, tolerance = 1e-7)
    expect_gte(length(found$searched), size - 1)
    expect_identical(anyDuplicated(found$searched), 0L)
  }
  cliff <- function(x) if (x < 4.5) -1 - x / 100 else -9
  found <- walk_curve(c(stairs[1:2], function(x) if (x < 1.5) -9 else cliff(x)), first = 0.5)
  expect_equal(found$root, 4.5, tolerance = 1e-8)
  expect_identical(anyDuplicated(found$searched), 0L)
})

test_that("a root does not converge on unsound values, or out of reach", {
  expect_identical(walk_curve(parabola(1.7), sound = FALSE)$root, NaN)
  expect_identical(walk_curve(parabola(2000), end = Inf)$root, NaN)
})

test_that("a walk ends without a limit where its curve is far above the top", {
  found <- walk_curve(function(x) if (x > 2) 50 - x else -x / 10)
  expect_identical(found$root, Inf)
  expect_lt(max(found$followed), 4)
})

test_that("a walk gives up on points that keep failing", {
  found <- walk_curve(function(x) if (x < pi) 0.01 * sin(40 * x) else -9, sound = FALSE)
  expect_identical(found$root, NaN)
  expect_lt(length(found$followed), 15)
})
