# Short names for scripts/tasks.py, which does the work and needs no make.
#   make lab ARGS="--no-browser --port 8890"
#   make test ARGS="-k chart"
#   make bench NAME=chart_views
PYTHON ?= python3
# WSL sets NAME in the environment.
NAME =
TASKS = lab tools test test-quick test-lowest lint format bundles browser bench screenshots

.PHONY: $(TASKS)

lab test test-quick test-lowest:
	@$(PYTHON) scripts/tasks.py $@ $(ARGS)

bench:
	@$(PYTHON) scripts/tasks.py $@ $(NAME)

tools lint format bundles browser screenshots:
	@$(PYTHON) scripts/tasks.py $@

# Tasks that run side by side must not both install.
test test-quick test-lowest lint format bundles browser bench screenshots: tools
