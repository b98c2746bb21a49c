# Everything is installed into .build/library, so nothing needs root or changes your own packages.
LIBRARY := $(CURDIR)/.build/library
export R_LIBS := $(LIBRARY)$(if $(R_LIBS),:$(R_LIBS))
INSTALL := Rscript tools/install_packages.R
SOURCES := DESCRIPTION NAMESPACE $(shell find R src inst man data tools -type f ! -name '*.o' ! -name '*.so')
CASES ?= 100000

.PHONY: demo test lint check bench simulate stress docs clean

demo: .build/installed
	@Rscript -e 'library(smvbs); summary(fit_smvbs(volle))'

test: .build/installed
	@$(INSTALL) suggests
	@NOT_CRAN=true Rscript tools/run_tests.R

lint: .build/installed
	$(INSTALL) lintr
	bash tools/lint.sh

check: .build/installed
	$(INSTALL) suggests
	bash tools/check.sh

bench: .build/installed
	$(INSTALL) bsgof extraDistr mvnfast pbivnorm survival TMB VGAM
	Rscript inst/bench/benchmark.R $(JOBS)

simulate: .build/installed
	Rscript inst/bench/simulation.R
	Rscript inst/bench/simulation-censored.R

stress: .build/installed
	bash tools/stress.sh $(CASES)

# Regenerates the Rcpp glue, NAMESPACE, the help pages and the README's picture.
docs: .build/installed
	$(INSTALL) pkgbuild roxygen2
	Rscript -e 'Rcpp::compileAttributes(); roxygen2::roxygenise(); source("tools/readme_figure.R")'

clean:
	rm -rf .build src/*.o src/*.so

.build/installed: $(SOURCES)
	mkdir -p "$(LIBRARY)"
	$(INSTALL) build
	cd .build && R CMD build --no-build-vignettes --no-manual .. && mv smvbs_*.tar.gz smvbs.tar.gz
	MAKEFLAGS=-j2 R CMD INSTALL --library="$(LIBRARY)" .build/smvbs.tar.gz
	touch $@
