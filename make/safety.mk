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

# Each test with its count: of cuts on each memory or device, of rounds, of days, or of hours.
SOAKS ?= core/store/power_cuts=100000 firmware/device/power_cuts=5000 firmware/device/update=2000 \
	host/client/bad_link=100 firmware/device/long_run=14 host/cli/endurance.py=2

# The C tests run optimised. Those in Python look for overflow in the command, so they keep the sanitizers.
soak: ## the long versions of the tests of power cuts, bad links and long runs; SOAKS=host/client/bad_link=9 picks
	$(NEED) $(BUILD_PACKAGES) $(TEST_PACKAGES)
	@for soak in $(SOAKS); do \
		name=$${soak%=*}; \
		case $$name in \
		*.py) tree=build/check target=vitalkit_cli options=-DCMAKE_BUILD_TYPE=Debug;; \
		*) tree=build/soak target=test_$$(echo $$name | tr / _) options=-DVITALKIT_SANITIZE=OFF;; \
		esac; \
		cmake -S . -B $$tree --log-level=WARNING -DVITALKIT_TESTS=ON $$options >/dev/null && \
		cmake --build $$tree --parallel $(JOBS) --target $$target && \
		VITALKIT_SOAK=$${soak#*=} ctest --test-dir $$tree --verbose --no-tests=error -R "^$$name$$" || exit 1; \
	done
