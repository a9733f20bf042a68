# Everything is written under build/. A target first installs the packages that it lacks; SETUP=no only names them.
PYTHON ?= $(firstword $(wildcard /usr/bin/python3) python3)
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
NEED = @SETUP=$(SETUP) scripts/need
COMPILER = gcc libc6-dev cmake
BUILD_PACKAGES = $(COMPILER) libflac-dev zlib1g-dev libcairo2-dev
TEST_PACKAGES = libcmocka-dev python3 python3-numpy python3-scipy python3-mne biosig-tools flac poppler-utils ngspice \
	dosfstools mtools python3-sklearn python3-matplotlib time
MAKEFLAGS += --no-print-directory

.PHONY: all demo test test-tools lint format score bench clean

all: ## build build/vitalkit
	$(NEED) $(BUILD_PACKAGES)
	@cmake -S . -B build --log-level=WARNING -DVITALKIT_WERROR=$(if $(CI),ON,OFF) >/dev/null
	@cmake --build build --parallel $(JOBS)

demo: BUILD_PACKAGES = $(COMPILER)
demo: all ## record the simulated patient, download, analyse
	@scripts/demo

test-tools:
	$(NEED) $(BUILD_PACKAGES) $(TEST_PACKAGES)

test: test-tools ## every test, under ASan and UBSan; ONLY=REGEX picks some
	@cmake -S . -B build/check --log-level=WARNING -DCMAKE_BUILD_TYPE=Debug -DVITALKIT_TESTS=ON \
		-DVITALKIT_WERROR=$(if $(CI),ON,OFF) >/dev/null
	@cmake --build build/check --parallel $(JOBS)
	@ctest --test-dir build/check --parallel $(JOBS) --output-on-failure --timeout 600 $(if $(ONLY),-R '$(ONLY)')

lint: ## formatting, linters and type checks; FILES="a.c b.py" picks some
	$(NEED) $(BUILD_PACKAGES) git libcmocka-dev python3 clang-format clang-tidy flake8 mypy
	@JOBS=$(JOBS) PYTHON=$(PYTHON) scripts/lint $(FILES)

format: ## rewrite the C files in the project's layout
	$(NEED) git clang-format
	@git ls-files -co --exclude-standard '*.c' '*.h' | xargs clang-format -i

score: all ## accuracy on the reference recordings in DATA=FOLDER, held against the floors; TASKS=qrs picks some
	$(NEED) python3
	@$(PYTHON) -B -m bench.score build/vitalkit $(TASKS) --data '$(DATA)' --floors bench/floors.tsv
	@$(if $(TASKS),,$(PYTHON) -B -m bench.journey build/vitalkit --data '$(DATA)')

bench: all ## time and memory, beside gzip; DATA=FOLDER uses real records
	$(NEED) python3 gzip flac time
	@$(PYTHON) -B -m bench.speed build/vitalkit $(PARTS) $(if $(DATA),--data '$(DATA)')

clean: ## remove build/
	rm -rf build

# The parts that have tools of their own add their targets, and hook them into test and lint.
include $(wildcard make/*.mk)
