# All targets but `install` work in .build, so they need no root and leave your own packages alone.
ifeq ($(OS),Windows_NT)
  LIBRARY := $(shell cygpath -m "$(CURDIR)")/.build/library
  SEPARATOR := ;
else
  LIBRARY := $(CURDIR)/.build/library
  SEPARATOR := :
endif
OWN_LIBS := $(R_LIBS)
export R_LIBS := $(LIBRARY)$(if $(OWN_LIBS),$(SEPARATOR)$(OWN_LIBS))

STEP := @bash tools/step.sh
NEED := Rscript tools/install_packages.R
CASES ?= 100000

.PHONY: demo install test optional lint check platforms bench simulate stress docs clean imports quick full
.NOTPARALLEL:

demo: full
	@Rscript -e 'library(smvbs); summary(fit_smvbs(volle))'

install: export R_LIBS := $(OWN_LIBS)
install:
	$(STEP) "Installing the packages that smvbs and its vignettes need" $(NEED) imports knitr markdown
	$(STEP) "Building the vignettes" bash tools/build.sh .build/release
	$(STEP) "Compiling smvbs" $(NEED) .build/release/smvbs.tar.gz
	@Rscript -e 'cat("Installed in ", find.package("smvbs"), ". Start with vignette(\"smvbs\").\n", sep = "")'

test: quick
	$(STEP) "Installing the packages that the core tests need" $(NEED) numDeriv testthat withr
	@NOT_CRAN=true Rscript tools/run_tests.R '$(value FILTER)'

optional: imports
	$(STEP) "Installing the optional packages" $(NEED) suggests

lint: quick
	$(STEP) "Installing lintr" $(NEED) lintr
	bash tools/lint.sh

check: optional
	bash tools/check.sh

platforms: imports
	$(STEP) "Installing the packages that the core tests need" $(NEED) numDeriv testthat withr
	@bash tools/platforms.sh '$(value FILTER)' $(PLATFORMS)

bench: full
	$(NEED) bsgof extraDistr mvnfast pbivnorm sn survival TMB VGAM
	Rscript inst/bench/benchmark.R $(JOBS)

simulate: full
	Rscript inst/bench/simulation.R
	Rscript inst/bench/simulation-search.R
	Rscript inst/bench/simulation-censored.R
	Rscript inst/bench/simulation-bounds.R
	Rscript inst/bench/simulation-models.R
	Rscript inst/bench/simulation-tests.R
	Rscript inst/bench/simulation-clusters.R
	Rscript inst/bench/simulation-correlation.R
	Rscript inst/bench/simulation-contrast.R
	Rscript inst/bench/simulation-forecast.R
	Rscript inst/bench/simulation-tails.R
	Rscript inst/bench/simulation-cure.R
	Rscript inst/bench/simulation-fatigue.R
	Rscript inst/bench/simulation-modes.R
	Rscript inst/bench/simulation-check.R
	Rscript inst/bench/simulation-choice.R
	Rscript inst/bench/simulation-few.R
	Rscript inst/bench/simulation-ranking.R

stress: full
	bash tools/stress.sh $(CASES)

# Regenerates the Rcpp glue, NAMESPACE, the help pages and the README's pictures.
docs: quick
	$(NEED) pkgbuild roxygen2
	Rscript -e 'Rcpp::compileAttributes(); roxygen2::roxygenise(); source("tools/readme_figure.R")'

clean:
	rm -rf .build src/*.o src/*.so src/*.dll

imports:
	@mkdir -p "$(LIBRARY)"
	$(STEP) "Installing the packages that smvbs needs" $(NEED) imports

# Both compile only what has changed. `quick` leaves out the byte code and the help pages.
quick full: imports
	$(STEP) "Compiling smvbs" Rscript tools/install_tree.R $@
