# An image of each profile, for the core that its "Image:" line names. docs/firmware.md describes them.
CROSS = arm-none-eabi-
CROSS_PACKAGES = gcc-arm-none-eabi libnewlib-arm-none-eabi
PROFILES = $(basename $(notdir $(wildcard firmware/profiles/*.c)))

CORE_FLAGS.cortex-m0+ = -mcpu=cortex-m0plus
CORE_FLAGS.cortex-m3 = -mcpu=cortex-m3
CORE_FLAGS.cortex-m4f = -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16
CORES = cortex-m0+ cortex-m3 cortex-m4f
core_of = $(firstword $(shell sed -n 's/.*Image: \([^,]*\),.*/\L\1/p' firmware/profiles/$1.c) cortex-m4f)

# Each of these passes makes the images larger. The last would also turn the loop of memset into a call of itself.
SMALLER = -Os -flto -fconserve-stack -fno-tree-sra -fno-tree-dominator-opts -fno-tree-loop-distribute-patterns
CROSS_FLAGS = -mthumb -std=c11 -g1 $(SMALLER) -ffunction-sections -fdata-sections -ffp-contract=off -fno-math-errno \
	-Wall -Wextra -Wshadow -Wvla $(if $(CI),-Werror) -Iinclude -I. -DVK_IMAGE
CROSS_LIBRARY := $(filter-out %/catalogue.c,$(sort $(shell find core firmware/device firmware/drivers -name '*.c')))
CORTEX_M = firmware/ports/cortex-m
RUN_TIME = $(addprefix $(CORTEX_M)/,processor.S startup.c small_libc.c small_division.c small_float.c)
PLAYER = tests/firmware/qemu/player.c tests/firmware/qemu/tape.c
IMAGES = build/firmware
IMAGES_SCRIPT = $(PYTHON) scripts/images.py

# The objects of core $1 for the sources $2.
cross_objects = $(patsubst %,$(IMAGES)/$1/%.o,$2)
cross_gcc = $(CROSS)gcc $(CORE_FLAGS.$1) $(CROSS_FLAGS)
cross_link = $(CROSS)gcc $(CORE_FLAGS.$1) -mthumb -nostartfiles --specs=nano.specs -Wl,--gc-sections
LINKED = -T $(CORTEX_M)/image.ld $(filter %.o,$^) -lm -o $@

define core_rules
$(IMAGES)/$1/%.o: % make/firmware.mk
	@mkdir -p $$(@D)
	@$(CROSS)gcc $(CORE_FLAGS.$1) $$(CROSS_FLAGS) -MMD -MP -c $$< -o $$@

$(IMAGES)/$1/libvitalkit.a: $(call cross_objects,$1,$(CROSS_LIBRARY))
	@rm -f $$@ && $(CROSS)gcc-ar rcs $$@ $$^

# The compiler calls these by itself, after it has optimised the whole.
$(call cross_objects,$1,$(RUN_TIME)): CROSS_FLAGS += -fno-lto -fno-builtin
$(call cross_objects,$1,$(PLAYER)): CROSS_FLAGS += -O3
endef

# The firmware of profile $1 is one object, taken from a link of it alone: with -r, GCC would keep every function
# callable. With the player and room to spare it makes the test image, which shows how much stack the image proper needs.
define image_rules
$(IMAGES)/$2/$1.o: $(call cross_objects,$2,firmware/profiles/$1.c $(CORTEX_M)/firmware.c) $(IMAGES)/$2/libvitalkit.a
	@$(call cross_gcc,$2) -g0 -nostdlib -flto-partition=one -save-temps -Wl,--unresolved-symbols=ignore-all \
		-Wl,--entry=vk_firmware $$^ -o $$@.whole
	@mv $$@.whole.ltrans0.ltrans.o $$@ && rm $$@.whole*

$(IMAGES)/$1.test: $(IMAGES)/$2/$1.o $(call cross_objects,$2,$(RUN_TIME) $(PLAYER)) $(CORTEX_M)/image.ld
	@$(call cross_link,$2) -Wl,--defsym=vk_loop_stack_size=32768,--defsym=vk_interrupt_stack_size=4096 $$(LINKED)

$(IMAGES)/$1.elf: $(IMAGES)/$2/$1.o $(call cross_objects,$2,$(RUN_TIME) $(CORTEX_M)/main.c) $(IMAGES)/$1.run
	@$(call cross_link,$2) $$$$($(IMAGES_SCRIPT) stacks $1) -Wl,-Map=$(IMAGES)/$1.map $$(LINKED)
endef

$(foreach core,$(CORES),$(eval $(call core_rules,$(core))))
$(foreach profile,$(PROFILES),$(eval $(call image_rules,$(profile),$(call core_of,$(profile)))))

# Where there is flash to spare, what runs for every sample is made fast instead.
EVERY_SAMPLE = core/record/codec.c core/record/crc.c core/dsp/network.c core/dsp/resample.c \
	firmware/device/sensors/converter.c \
	$(foreach name,ads129x mcp356x,firmware/device/sensors/$(name).c firmware/drivers/$(name).c) \
	firmware/drivers/chip.c firmware/drivers/pace.c firmware/device/sensor.c core/record/recorder.c core/ecg/beats/trace.c
$(call cross_objects,cortex-m4f,$(EVERY_SAMPLE) $(CORTEX_M)/small_libc.c): CROSS_FLAGS += -O2 -fpeel-loops -ftree-sra -ftree-dominator-opts

-include $(shell find $(IMAGES) -name '*.d' 2>/dev/null)

$(IMAGES)/%.tape: build/exercise scripts/images.py
	@mkdir -p $(@D)
	@$(IMAGES_SCRIPT) tape $*

$(IMAGES)/%.run: $(IMAGES)/%.test $(IMAGES)/%.tape
	@$(IMAGES_SCRIPT) play $*

.SECONDARY: $(foreach kind,tape run,$(PROFILES:%=$(IMAGES)/%.$(kind)))
.PHONY: firmware test-firmware
.DELETE_ON_ERROR:

firmware: ## build/firmware/PROFILE.elf, run in QEMU and held against its budget; PROFILES=band picks some
	$(NEED) $(BUILD_PACKAGES) $(CROSS_PACKAGES) qemu-system-arm libcmocka-dev python3
	@cmake -S . -B build --log-level=WARNING >/dev/null
	@cmake --build build --parallel $(JOBS) --target exercise
	@$(MAKE) --silent --jobs $(JOBS) $(PROFILES:%=$(IMAGES)/%.elf)
	@$(IMAGES_SCRIPT) check $(PROFILES)

test-firmware: firmware
	@$(PYTHON) -B -m unittest tests/firmware/qemu/check_images.py

test: $(if $(ONLY),,test-firmware)
