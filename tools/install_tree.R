# Installs the working tree into the first library on the path, and compiles only what has changed.
# It works in a copy that keeps its objects. `quick` leaves out the byte code and the help pages.
#
# Usage: Rscript tools/install_tree.R quick | full
mode <- match.arg(commandArgs(trailingOnly = TRUE), c("quick", "full"))
copy <- ".build/tree/smvbs"
in_copy <- function(files) file.path(copy, files)
record <- function(name) file.path(dirname(copy), name)
recorded <- function(name) if (file.exists(record(name))) readLines(record(name))
run_r <- function(..., output = "") system2(file.path(R.home("bin"), "R"), c("CMD", ...), output)

is_built <- function(files) grepl("^src/.*[.](o|deps|so|dll|tmp)$", files)
folders <- c("R", "data", "inst", "man", "src")
sources <- list.files(folders, recursive = TRUE, full.names = TRUE)
scripts <- c("tools/code_sums.sh", "tools/linker_flags.sh")
sources <- c(".Rinstignore", "DESCRIPTION", "NAMESPACE", scripts, sources[!is_built(sources)])

listings <- unlist(lapply(Sys.glob(c("src/Makevars", "src/bundle_*.cpp")), readLines))
listed <- sub("[.]o$", ".cpp", unlist(strsplit(listings, "[ \"]")))
unlisted <- setdiff(list.files("src", "[.]cpp$"), listed)
if (length(unlisted) > 0) stop("Include ", toString(unlisted), " in a src/bundle_*.cpp.")

# Debugging information is slow to write, and changes no code. Your own flags override this.
makevars <- c(
  "CXX17FLAGS += -g0", unlist(lapply(tools::makevars_user(), readLines)),
  "CPPFLAGS += -MMD -MP -MF $@.deps", "-include $(wildcard *.deps)"
)

# What the objects depend on, besides the files that the compiler lists.
linked <- trimws(strsplit(read.dcf("DESCRIPTION", "LinkingTo"), ",")[[1]])
settings <- c(
  Sys.glob("src/Makevars*"), scripts, tools::makevars_site(),
  file.path(paste0(R.home("etc"), Sys.getenv("R_ARCH")), "Makeconf"),
  file.path(find.package(linked), "DESCRIPTION")
)
compiler <- system(paste(run_r("config", "CXX17", output = TRUE), "--version"), intern = TRUE)
toolchain <- c(R.version.string, compiler, makevars, paste(settings, tools::md5sum(settings)))
if (!identical(toolchain, recorded("toolchain"))) unlink(dirname(copy), recursive = TRUE)

# Contents decide, since a changed file may have an old date and an unchanged one a new date.
present <- list.files(copy, recursive = TRUE)
gone <- setdiff(present[!is_built(present)], sources)
same <- tools::md5sum(sources) == tools::md5sum(in_copy(sources))
changed <- sources[!same %in% TRUE]
if (length(c(gone, changed)) > 0) unlink(record("installed"))
# A library that holds a deleted file's object is newer than all the others.
if (any(startsWith(gone, "src/"))) unlink(in_copy(c("src/smvbs.so", "src/smvbs.dll")))
unlink(in_copy(gone))
for (folder in unique(dirname(in_copy(changed)))) dir.create(folder, FALSE, recursive = TRUE)
stopifnot(file.copy(changed, in_copy(changed), overwrite = TRUE))
writeLines(toolchain, record("toolchain"))
writeLines(makevars, record("Makevars"))

target <- .libPaths()[1]
is_current <- any(recorded("installed") %in% c(mode, "full"))
if (is_current && dir.exists(file.path(target, "smvbs"))) quit()
unlink(record("installed"))
jobs <- max(1, min(4, parallel::detectCores()), na.rm = TRUE)
Sys.setenv(
  R_MAKEVARS_USER = normalizePath(record("Makevars"), "/"),
  MAKEFLAGS = paste0("-j", jobs, " CODE_SUMS= SHRINK=")
)
omitted <- if (mode == "quick") c("--no-byte-compile", "--no-help", "--no-test-load")
if (run_r("INSTALL", omitted, "-l", shQuote(target), copy) != 0) quit(status = 1)
writeLines(mode, record("installed"))
