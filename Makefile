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
DEMO ?= $(if $(CAN_SHOW),--rviz --speed 4,--speed max)

.PHONY: demo test lint setup warm lock

demo: warm ## Fly paper_small on ROS 2, to a verdict
	$(BIN)/lomoro sim $(DEMO)

test: warm ## Run the tests
	$(BIN)/python -m pytest -n 2 --dist worksteal $(TESTS)

lint: setup ## Check style, types and the lines between the packages
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

setup: $(VENV)/ready

$(VENV)/ready: $(LOCK) pyproject.toml
	$(PYTHON) -m venv $(VENV_OPTIONS) $(VENV)
	@echo "Installing the dependencies into $(VENV). It takes a minute or two."
	$(BIN)/python -m pip install --quiet --no-compile --no-deps --require-hashes -r $(LOCK)
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

# Side by side and once, so that tests running in parallel do not each compile.
warm: setup
	@echo "Preparing the planner and the ROS interfaces. The first time takes a few minutes."
	@$(BIN)/python -c "import lomoro as l; l.simulate(l.load_scenario(changes={'duration': 5}))" & \
	$(BIN)/python -c "from lomoro.ros.interfaces import ros_environment as build; build()" && wait $$!

COMPILE := uv pip compile --quiet --universal --generate-hashes --no-header --no-annotate \
	pyproject.toml --extra dev --extra px4 --extra dask

lock: ## Write the lock files again, after a change of dependencies (needs uv)
	$(COMPILE) --extra ros --python-version 3.10 -o requirements/wheels.txt
	echo "numpy<2; python_version < '3.13'" | \
	$(COMPILE) --constraints - --python-version 3.10 -o requirements/jazzy.txt
