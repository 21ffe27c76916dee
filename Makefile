# `make demo` and `make test` set up all that they need, in a virtual environment in this folder.
# With ROS 2 sourced they use it. Otherwise they install ROS 2 from wheels: see docs/install.md.

PYTHON ?= python3

ifeq ($(ROS_DISTRO)$(AMENT_PREFIX_PATH),)
VENV := .venv
LOCK := requirements/wheels.txt
else
VENV := .venv-ros
LOCK := requirements/jazzy.txt
VENV_OPTIONS := --system-site-packages
endif

# Only the modules that are used get compiled, at their first import, and every node shares that.
unexport PYTHONDONTWRITEBYTECODE

BIN := $(VENV)/bin
CAN_SHOW := $(and $(DISPLAY),$(shell command -v rviz2))
DEMO ?= $(if $(CAN_SHOW),--rviz --speed 4,--web --speed $(if $(DISPLAY),4,max))

.PHONY: demo test coverage lint docs setup sumo gazebo kilted warm lock

demo: warm ## Fly paper_small on ROS 2, to a verdict
	$(BIN)/lomoro sim $(DEMO)

test: warm ## Run the tests
	$(BIN)/python -m pytest -n 2 --dist worksteal $(TESTS)

coverage: warm ## Run the tests, and report which lines they reach
	$(BIN)/coverage erase
	$(BIN)/coverage run -m pytest -n 2 --dist worksteal $(TESTS)
	$(BIN)/coverage combine --quiet
	$(BIN)/coverage report

docs: $(VENV)/has-docs ## Build the manual into site/
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

sumo: $(VENV)/has-sumo ## Add the traffic simulator SUMO (500 MB), whose tests otherwise skip

kilted: warm .venv-kilted/ready ## Fly a mission on the wheels of ROS 2 Kilted
	PATH="$$PATH:$(abspath $(BIN))" .venv-kilted/bin/python -m pytest tests/ros/on_kilted.py

gazebo: $(VENV)/has-gazebo ## Add Gazebo Harmonic from conda-forge (3.5 GB; needs micromamba)

lint: setup ## Check style, types and the lines between the packages
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

setup: $(VENV)/ready

INSTALL := $(BIN)/python -m pip install --quiet --no-deps

$(VENV)/ready: $(LOCK) pyproject.toml
	$(PYTHON) -m venv $(VENV_OPTIONS) $(VENV)
	@echo "Installing the dependencies into $(VENV). It takes a minute or two."
	$(INSTALL) --no-compile --require-hashes -r $(LOCK)
	$(INSTALL) --no-build-isolation --editable .
	touch $@

CONDA_CREATE := micromamba create --yes --channel conda-forge --prefix

# The bindings are of the release after Harmonic, and so have an environment of their own.
$(VENV)/has-gazebo: | $(VENV)/ready
	@command -v micromamba >/dev/null || \
	{ echo "This needs micromamba, mamba's one-file installer, on the PATH."; exit 1; }
	$(CONDA_CREATE) "$(CURDIR)/$(VENV)/gazebo" gz-sim8 gz-tools2
	$(CONDA_CREATE) "$(CURDIR)/$(VENV)/gazebo/bindings" gz-transport14-python gz-msgs11-python
	touch $@

$(VENV)/has-%: requirements/%.txt $(VENV)/ready
	$(INSTALL) --no-compile --require-hashes -r $<
	touch $@

PACKAGES := import sysconfig; print(sysconfig.get_path('purelib'))

# It has only ROS 2 of its own. Python looks there first, and then in the main environment.
.venv-kilted/ready: requirements/kilted.txt $(VENV)/ready
	$(PYTHON) -m venv --clear $(@D)
	$(@D)/bin/python -m pip install --quiet --no-deps --no-compile --require-hashes -r $<
	{ $(BIN)/python -c "$(PACKAGES)"; echo "$(CURDIR)/src/lomoro"; } \
		> "$$($(@D)/bin/python -c "$(PACKAGES)")/main.pth"
	touch $@

FLY := import sys, lomoro; lomoro.simulate(lomoro.load_scenario(sys.argv[1], {'duration': 10}))

# Side by side and once, so that tests running in parallel do not each compile.
warm: setup
	@echo "Preparing the planners and the ROS interfaces. The first time takes a few minutes."
	@$(BIN)/python -c "$(FLY)" paper_small & \
	$(BIN)/python -c "from lomoro.ros.interfaces import ros_environment as build; build()" && \
	$(BIN)/python -c "$(FLY)" town && wait $$!

COMPILE := uv pip compile --quiet --universal --generate-hashes --no-header --no-annotate \
	--python-version 3.10
PROJECT := pyproject.toml --extra dev --extra px4 --extra cameras --extra parquet --extra dask --extra learning
EXTRA := import sys, tomllib; project = tomllib.load(sys.stdin.buffer)['project']; \
	print(*project['optional-dependencies'][sys.argv[1]], sep='\n')

lock: ## Write the lock files again, after a change of dependencies (needs uv and Python 3.11)
	$(COMPILE) $(PROJECT) --extra ros -o requirements/wheels.txt
	echo "numpy<2; python_version < '3.13'" | \
	$(COMPILE) $(PROJECT) --constraints - -o requirements/jazzy.txt
	$(COMPILE) --no-deps requirements/kilted.in -o requirements/kilted.txt
	for extra in docs sumo; do \
		$(PYTHON) -c "$(EXTRA)" $$extra < pyproject.toml | \
		$(COMPILE) - --constraints requirements/wheels.txt -o requirements/$$extra.txt || exit; \
	done
