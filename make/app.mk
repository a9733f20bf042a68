# The web app: the C code as WebAssembly, and the page around it. See docs/app.md.
APP_PACKAGES = clang lld wasi-libc libclang-rt-dev-wasm32 $(if $(shell command -v npm),,nodejs npm)
APP_TEST_PACKAGES = $(if $(CHROMIUM),,chromium) dbus python3-dbusmock python3-gi
APP_TOOLS = app/node_modules/.bin

WASM_SOURCES = $(filter-out host/base/bluez.c host/formats/inflate.c, \
	$(shell find app/bridge core sim firmware/drivers firmware/device firmware/profiles host/base host/recording \
		host/formats host/analysis host/report -name '*.c')) \
	$(addprefix host/client/,capture.c client.c health.c intake.c news.c strap.c)
WASM_OBJECTS = $(patsubst %.c,build/wasm/%.o,$(sort $(WASM_SOURCES)))
WASM_PROFILES = $(sort $(wildcard firmware/profiles/*.c))
WASM_CC = clang --target=wasm32-wasi
# Clang 14's straight-line vectoriser gets the beat detector's steps wrong.
WASM_FLAGS = -std=c11 -O3 -msimd128 -fno-slp-vectorize -mnontrapping-fptoint -msign-ext \
	-ffp-contract=off -fno-math-errno -fvisibility=hidden -D_DEFAULT_SOURCE -D_XOPEN_SOURCE=700 -I. -Iinclude \
	-include app/bridge/stand_ins.h -Werror=implicit-function-declaration

.PHONY: app app-tools test-app bench-app lint-app

app: app-tools ## build the web app into build/app/
	@$(MAKE) --jobs=$(JOBS) --silent build/wasm/vitalkit.wasm
	@node app/build.mjs

app-tools:
	$(NEED) $(APP_PACKAGES)
	@$(MAKE) --silent app/node_modules/.package-lock.json

# Every package there must run on Debian 12's Node.js, which is 18.
app/node_modules/.package-lock.json: app/package-lock.json
	cd app && npm ci --engine-strict --ignore-scripts --no-audit --no-fund --loglevel=error

build/wasm/vitalkit.wasm: $(WASM_OBJECTS)
	$(WASM_CC) -mexec-model=reactor -Wl,--export-dynamic,--export=malloc,--export=free,--strip-all \
		-Wl,--stack-first,-z,stack-size=8388608 $^ -o $@

build/wasm/%.o: %.c make/app.mk
	@mkdir -p $(@D)
	$(WASM_CC) $(WASM_FLAGS) -MMD -MP -c $< -o $@

build/wasm/firmware/device/catalogue.o: $(WASM_PROFILES)
build/wasm/firmware/device/catalogue.o: WASM_FLAGS += '-DVK_PROFILES=$(patsubst firmware/profiles/%.c,X(%),$(WASM_PROFILES))'
build/wasm/core/ecg/%.o: WASM_FLAGS += -mbulk-memory # For speed; on some other files Clang 14 crashes with it.
build/wasm/app/%.o: WASM_FLAGS += -Wall -Wextra -Wshadow $(if $(CI),-Werror)

-include $(shell find build/wasm -name '*.d' 2>/dev/null)

test-app: all app ## the app's tests, in Chromium
	$(NEED) $(APP_TEST_PACKAGES)
	@cmake --build build --target simulated_radio
	@node app/build.mjs tests
	@PYTHON=$(PYTHON) node --test --test-concurrency=2 --test-reporter=spec build/app-tests/*.test.mjs

bench-app: all app ## how fast the app opens a day, beside the command line; FILE=... in place of a simulated one
	$(NEED) $(APP_TEST_PACKAGES) time
	@node app/build.mjs tests
	@FILE='$(FILE)' node --test --test-reporter=spec build/app-tests/day.bench.mjs

lint-app: app-tools
	@$(APP_TOOLS)/biome check --error-on-warnings app tests/app
	@$(APP_TOOLS)/tsc --project app

test: $(if $(ONLY),,test-app)
lint: $(if $(FILES),,lint-app)
