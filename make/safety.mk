BUILD_PACKAGES += libsodium-dev
FUZZ_SECONDS ?= 600

.PHONY: fuzz soak

fuzz: all ## libFuzzer on each parser for ten minutes; FUZZ_SECONDS=N and ONLY="edf zip" change that
	$(NEED) $(TEST_PACKAGES) clang libclang-rt-dev
	@cmake -S . -B build/fuzz --log-level=WARNING -DCMAKE_C_COMPILER=clang -DCMAKE_BUILD_TYPE=Debug \
		-DVITALKIT_TESTS=ON -DVITALKIT_FUZZ=ON >/dev/null
	@cmake --build build/fuzz --parallel $(JOBS) --target fuzz
	@VITALKIT=$(CURDIR)/build/vitalkit PYTHONPATH=tests:tests/support $(PYTHON) -B -m fuzz.run build/fuzz $(FUZZ_SECONDS) $(ONLY)

# Each test with its count: of cuts on each memory, of rounds, or of days.
SOAKS = core_store_power_cuts=100000 firmware_device_power_cuts=5000 firmware_device_update=2000 \
	host_client_bad_link=200 firmware_device_long_run=14

soak: ## the long versions of the tests of power cuts, bad links and long runs; SOAKS="host_client_bad_link=9" picks
	$(NEED) $(BUILD_PACKAGES) libcmocka-dev python3
	@cmake -S . -B build/check --log-level=WARNING -DCMAKE_BUILD_TYPE=Debug -DVITALKIT_TESTS=ON >/dev/null
	@for soak in $(SOAKS); do \
		cmake --build build/check --parallel $(JOBS) --target test_$${soak%=*} && \
		VITALKIT_SOAK=$${soak#*=} build/check/tests/test_$${soak%=*} || exit 1; \
	done
