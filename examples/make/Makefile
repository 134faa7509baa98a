# In your own project: NVVM_LINK = node_modules/.bin/nvvm-link
NVVM_LINK ?= ../../dist/nvvm-link.cjs
BUILD ?= build

KERNELS := wave activate

.PHONY: all cubins clean
# Only these rules apply, and a target whose recipe fails after touching it is removed.
.SUFFIXES:
.DELETE_ON_ERROR:

all: $(KERNELS:%=$(BUILD)/%.ptx)

# These need ptxas.
cubins: $(KERNELS:%=$(BUILD)/%.cubin)

# The extension of the output says what to emit. nvvm-link keeps an older output when it fails, so the recipe removes
# that first: no stale kernel is left to be run by mistake.
define link
@rm -f $@
$(NVVM_LINK) @nvvm-link.args $< -o $@ --depfile $@.d
endef

$(BUILD)/%.ptx: %.ll | $(BUILD)
	$(link)

$(BUILD)/%.cubin: %.ll | $(BUILD)
	$(link)

$(BUILD):
	mkdir -p $@

clean:
	rm -rf $(BUILD)

# Each lists the input, the libraries and the file of arguments.
-include $(wildcard $(BUILD)/*.d)
