PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
PAPERS := bivariate,equality,sort,graph,dip
QUICK_TESTS := $(patsubst %,tests/core/test_%.py,bad_input decisions estimators methods reference sensors short_memory synthesis) \
	$(patsubst %,tests/recordings/test_%.py,channels neighbours reading) tests/docs/test_quoted_figures.py tests/workflow/config \
	$(patsubst %,tests/workflow/%.py,aggregation/test_montecarlo aggregation/test_summaries papers/test_scorecard store/test_store)

.PHONY: results papers setup test test-quick test-lowest lint docs examples reference gallery reconstruction benchmark slurm-test

results: $(READY)  ## The five papers at quick size
	@$(BIN)/snakemake --config size=quick only=$(PAPERS)

papers: $(READY)  ## The five papers at full size
	@$(BIN)/snakemake --config only=$(PAPERS)

setup: $(READY)  ## The environment alone

test: $(READY)  ## The files keep their order, or the few long tests of the manual would start last
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

test-quick: $(READY)  ## The files in which no test starts a process, or simulates for long
	$(BIN)/pytest -n 2 --dist loadfile $(QUICK_TESTS)

test-lowest:  ## At the lowest versions that pyproject.toml allows. The extra for Slurm would raise them.
	$(PYTHON) -m venv --clear .venv-lowest
	sed -n 's/^ *"\([a-z0-9-]*\)\(\[.*\]\)\{0,1\}>=\([0-9.]*\).*/\1==\3/p' pyproject.toml > .venv-lowest/lowest.txt
	.venv-lowest/bin/python -m pip install --quiet --constraint .venv-lowest/lowest.txt --editable '.[formats,mne,dev]'
	.venv-lowest/bin/pytest -n auto --maxprocesses 4 --dist loadfile

lint: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/snakemake --lint

docs: $(READY)  ## The manual as a site: open site/index.html
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs --doctree-dir site/.doctrees . site

examples: $(READY)  ## The output and the figures of the manual's examples. The graph of the rules needs Graphviz.
	MPLBACKEND=Agg $(BIN)/python docs/examples.py
	$(BIN)/python docs/problem.py
	$(BIN)/snakemake --rulegraph --replace-workflow-config --configfile docs/dag.yaml | dot -Grankdir=LR -Tsvg > docs/dag.svg

reference: $(READY)  ## The schema and the manual's tables of keys, from the declarations
	$(BIN)/python -m ofbm_workflow.config.reference

gallery: $(READY)  ## Every study at full size, or those in ONLY=a,b, then a snapshot in results/gallery
	$(BIN)/snakemake gallery $(if $(ONLY),--config only=$(ONLY))

reconstruction: $(READY)  ## Fit the reconstruction's mixing matrices again
	$(BIN)/python -m ofbm_workflow.papers.fitting

benchmark: $(READY)  ## The times in docs/performance.md
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.counting
	$(BIN)/python -m benchmarks.workflow

slurm-test: $(READY)  ## Needs root, and Debian's slurm-wlm, munge and iproute2
	tests/slurm/run.sh

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ofbm needs Python 3.11 or later. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	@# Unlike pip, this uses all cores, and skips the libraries' own tests. As with pip, a file that fails does no harm.
	-$(BIN)/python -m compileall -qq -j 0 -x '/tests/' .venv/lib
	$(BIN)/python -m compileall -q ofbm_core ofbm_io ofbm_recordings workflow
	touch $@
