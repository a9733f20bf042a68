BUILD_PACKAGES += libsodium-dev
FUZZ_SECONDS ?= 600

.PHONY: fuzz soak

fuzz: all ## libFuzzer on each parser for ten minutes; FUZZ_SECONDS=N and ONLY="edf zip" change that
	$(NEED) $(TEST_PACKAGES) clang libclang-rt-dev
	@cmake -S . -B build/fuzz --log-level=WARNING -DCMAKE_C_COMPILER=clang -DCMAKE_BUILD_TYPE=Debug \
		-DVITALKIT_TESTS=ON -DVITALKIT_FUZZ=ON >/dev/null
	@cmake --build build/fuzz --parallel $(JOBS) --target fuzz
	@VITALKIT=$(CURDIR)/build/vitalkit PYTHONPATH=tests:tests/support \
		$(PYTHON) -B -m fuzz.run build/fuzz $(FUZZ_SECONDS) $(ONLY) --jobs $(JOBS)

# Each test with its count: of cuts on each memory, of rounds, of days, or of hours.
SOAKS ?= core/store/power_cuts=100000 firmware/device/power_cuts=5000 firmware/device/update=2000 \
	host/client/bad_link=200 firmware/device/long_run=14 host/cli/endurance.py=6

soak: ## the long versions of the tests of power cuts, bad links and long runs; SOAKS=host/client/bad_link=9 picks
	$(NEED) $(BUILD_PACKAGES) $(TEST_PACKAGES)
	@cmake -S . -B build/check --log-level=WARNING -DCMAKE_BUILD_TYPE=Debug -DVITALKIT_TESTS=ON >/dev/null
	@cmake --build build/check --parallel $(JOBS)
	@for soak in $(SOAKS); do \
		VITALKIT_SOAK=$${soak#*=} ctest --test-dir build/check --verbose --no-tests=error -R "^$${soak%=*}$$" || exit 1; \
	done
