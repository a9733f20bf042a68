# An image of each profile, for the core that its "Image:" line names. docs/firmware.md describes them.
CROSS = arm-none-eabi-
CROSS_PACKAGES = gcc-arm-none-eabi libnewlib-arm-none-eabi
PROFILES = $(basename $(notdir $(wildcard firmware/profiles/*.c)))

CORE_FLAGS.cortex-m0+ = -mcpu=cortex-m0plus
CORE_FLAGS.cortex-m3 = -mcpu=cortex-m3
CORE_FLAGS.cortex-m4f = -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16
CORES = cortex-m0+ cortex-m3 cortex-m4f
core_of = $(firstword $(shell sed -n 's/.*Image: \([^,]*\),.*/\L\1/p' firmware/profiles/$1.c) cortex-m4f)

CROSS_FLAGS = -mthumb -std=c11 -Os -g1 -flto -ffunction-sections -fdata-sections -ffp-contract=off -fno-math-errno \
	-Wall -Wextra -Wshadow -Wvla $(if $(CI),-Werror) -Iinclude -I. -DVK_IMAGE
CROSS_LIBRARY := $(filter-out %/catalogue.c,$(sort $(shell find core firmware/device firmware/drivers -name '*.c')))
QEMU_PORT = firmware/ports/cortex-m
QEMU_SOURCES = $(addprefix $(QEMU_PORT)/,processor.S startup.c player.c tape.c)
SMALL_LIBC = $(QEMU_PORT)/small_libc.c
ROOMY_STACKS = --defsym=vk_loop_stack_size=32768,--defsym=vk_interrupt_stack_size=4096
IMAGES = build/firmware
IMAGES_SCRIPT = $(PYTHON) scripts/images.py

# The objects of core $1 for the sources $2.
cross_objects = $(patsubst %,$(IMAGES)/$1/%.o,$2)

define core_rules
$(IMAGES)/$1/%.o: % make/firmware.mk
	@mkdir -p $$(@D)
	@$(CROSS)gcc $(CORE_FLAGS.$1) $$(CROSS_FLAGS) -MMD -MP -c $$< -o $$@

$(IMAGES)/$1/libvitalkit.a: $(call cross_objects,$1,$(CROSS_LIBRARY))
	@rm -f $$@ && $(CROSS)gcc-ar rcs $$@ $$^
endef

# The whole program is optimised into one object. Linking that is quick, and is done twice: the first image, with room
# to spare, shows how much stack the second must have.
define image_rules
$(IMAGES)/$2/$1.o: $(call cross_objects,$2,firmware/profiles/$1.c $(QEMU_SOURCES)) $(IMAGES)/$2/libvitalkit.a
	@$(CROSS)gcc $(CORE_FLAGS.$2) $$(CROSS_FLAGS) -r -nostdlib -fwhole-program -flinker-output=nolto-rel \
		-flto-partition=one $$^ -o $$@

$(IMAGES)/$1.elf: LINK = $(CROSS)gcc $(CORE_FLAGS.$2) -mthumb -nostartfiles --specs=nano.specs -Wl,--gc-sections \
	$$(filter %.o,$$^) -lm
$(IMAGES)/$1.elf: $(IMAGES)/$2/$1.o $(call cross_objects,$2,$(SMALL_LIBC)) $(IMAGES)/$1.tape $(QEMU_PORT)/image.ld
	@$$(LINK) -Wl,$(ROOMY_STACKS) -T $(QEMU_PORT)/image.ld -o $(IMAGES)/$1.roomy
	@$(IMAGES_SCRIPT) stack $1 >$(IMAGES)/$1.stacks
	@$$(LINK) -Wl,@$(IMAGES)/$1.stacks,-Map=$(IMAGES)/$1.map -T $(QEMU_PORT)/image.ld -o $$@
endef

$(foreach core,$(CORES),$(eval $(call core_rules,$(core))))
$(foreach profile,$(PROFILES),$(eval $(call image_rules,$(profile),$(call core_of,$(profile)))))
-include $(shell find $(IMAGES) -name '*.d' 2>/dev/null)

# The compiler calls these by itself, after it has optimised the whole; and it must not turn their loops into calls.
$(IMAGES)/%/$(SMALL_LIBC).o: CROSS_FLAGS += -fno-lto -fno-builtin -fno-tree-loop-distribute-patterns

$(IMAGES)/%.tape: build/exercise scripts/images.py
	@mkdir -p $(@D)
	@$(IMAGES_SCRIPT) tape $*

.PHONY: firmware
.DELETE_ON_ERROR:

firmware: ## build/firmware/PROFILE.elf, run in QEMU and held against its budget; PROFILES=band picks some
	$(NEED) $(BUILD_PACKAGES) $(CROSS_PACKAGES) qemu-system-arm libcmocka-dev python3
	@cmake -S . -B build --log-level=WARNING >/dev/null
	@cmake --build build --parallel $(JOBS) --target exercise
	@$(MAKE) --silent --jobs $(JOBS) $(PROFILES:%=$(IMAGES)/%.elf)
	@$(IMAGES_SCRIPT) check $(PROFILES)

test: $(if $(ONLY),,firmware)
