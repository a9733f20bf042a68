# Images to drag onto a Raspberry Pi Pico, and the bench that runs them in an emulator. See docs/kit.md.
PICO_PORT = firmware/ports/rp2040
PICO_BENCH = tests/$(PICO_PORT)
PICO_IMAGES = build/pico/kit.uf2 build/pico/holter.uf2
PICO_OBJECTS = $(call cross_objects,cortex-m0+,$(wildcard $(PICO_PORT)/*.[cS]))
PICO_CHIPS = $(PICO_BENCH)/chips.c core/dsp/maths.c sim/random.c $(wildcard sim/chips/*.c sim/frontend/*.c sim/patient/*.c)
PICO_MODULES = $(PICO_BENCH)/node_modules/.package-lock.json

.PHONY: pico pico-bench test-pico lint-pico
.SECONDARY: $(PICO_OBJECTS) $(PICO_IMAGES:.uf2=.elf)

pico: ## build/pico/kit.uf2 and holter.uf2, for a Raspberry Pi Pico
	$(NEED) $(CROSS_PACKAGES) python3
	@$(MAKE) --silent --jobs $(JOBS) $(PICO_IMAGES)
	@echo "Hold BOOTSEL, plug the Pico in, and copy one of these to it: $(PICO_IMAGES)"

build/pico/%.elf: $(PICO_OBJECTS) $(call cross_objects,cortex-m0+,firmware/profiles/%.c) \
		$(IMAGES)/cortex-m0+/libvitalkit.a $(PICO_PORT)/image.ld
	@mkdir -p $(@D)
	@$(CROSS)gcc $(CORE_FLAGS.cortex-m0+) $(CROSS_FLAGS) -flto-partition=one -nostartfiles --specs=nano.specs \
		-Wl,--gc-sections -T $(PICO_PORT)/image.ld $(filter-out %.ld,$^) -lm -o $@

build/pico/%.uf2: build/pico/%.elf scripts/pico_image.py
	@$(CROSS)objcopy -O binary $< $(@:.uf2=.bin)
	@$(PYTHON) scripts/pico_image.py $(@:.uf2=.bin) $@

$(PICO_MODULES): $(PICO_BENCH)/package-lock.json
	cd $(PICO_BENCH) && npm ci --ignore-scripts --no-audit --no-fund --loglevel=error

build/pico/chips.wasm: $(PICO_CHIPS:%.c=build/wasm/%.o)
	$(WASM_CC) -mexec-model=reactor -Wl,--export-dynamic $^ -o $@

pico-bench: pico app-tools
	@$(MAKE) --silent --jobs $(JOBS) $(PICO_MODULES) build/pico/chips.wasm
	@$(APP_TOOLS)/esbuild $(PICO_BENCH)/serve.ts $(PICO_BENCH)/*.test.ts --bundle --platform=node --format=esm \
		--out-extension:.js=.mjs --outdir=build/pico --log-level=warning

test-pico: pico-bench ## the Pico's images against the data sheet, in an emulator
	@node --test --test-reporter=spec build/pico/*.test.mjs

lint-pico: app-tools
	@$(MAKE) --silent $(PICO_MODULES)
	@$(APP_TOOLS)/biome check --error-on-warnings $(PICO_BENCH)/*.ts
	@$(APP_TOOLS)/tsc --project $(PICO_BENCH)

# The tests of the command against these images are among CTest's.
test: $(if $(ONLY),$(if $(findstring rp2040,$(ONLY))$(findstring pico,$(ONLY)),pico-bench),test-pico)
lint: $(if $(FILES),,lint-pico)
