BUILD_PACKAGES += libsodium-dev
FUZZ_SECONDS ?= 600

.PHONY: fuzz

fuzz: all ## libFuzzer on each parser for ten minutes; FUZZ_SECONDS=N and ONLY="edf zip" change that
	$(NEED) $(TEST_PACKAGES) clang libclang-rt-dev
	@cmake -S . -B build/fuzz --log-level=WARNING -DCMAKE_C_COMPILER=clang -DCMAKE_BUILD_TYPE=Debug \
		-DVITALKIT_TESTS=ON -DVITALKIT_FUZZ=ON >/dev/null
	@cmake --build build/fuzz --parallel $(JOBS) --target fuzz
	@VITALKIT=$(CURDIR)/build/vitalkit PYTHONPATH=tests:tests/support $(PYTHON) -B -m fuzz.run build/fuzz $(FUZZ_SECONDS) $(ONLY)
