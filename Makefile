# `make help` lists the targets. Plain `make` builds, and installs no packages.

BUILD ?= build
CFLAGS ?= -O3 -g
PKG_CONFIG ?= pkg-config
VERSION := $(shell sed -n 's/^.define DYNBC_VERSION "\(.*\)"/\1/p' include/dynbc/dynbc.h)

first_package = $(firstword $(shell for name in $(1); do \
    $(PKG_CONFIG) --exists $$name 2>/dev/null && echo $$name; done) $(1))
MPI_PACKAGE ?= $(call first_package,ompi-c mpi-c mpich)
HDF5_PACKAGE ?= $(call first_package,hdf5-openmpi hdf5-mpi hdf5)
PETSC_PACKAGE ?= $(call first_package,PETSc petsc)
PACKAGES := $(MPI_PACKAGE) $(HDF5_PACKAGE) $(PETSC_PACKAGE) fftw3 inih
package_flags = $(shell $(PKG_CONFIG) $(1) 2>/dev/null)

# Other people's headers are not ours to warn about.
INCLUDES := -Iinclude -Isrc $(patsubst -I%,-isystem %,$(call package_flags,--cflags-only-I $(PACKAGES)))
LIBRARIES := -lfftw3_mpi $(call package_flags,--libs $(PACKAGES)) -lm -pthread
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes
SOURCE_FLAGS := -std=c11 -D_GNU_SOURCE $(INCLUDES) $(WARNINGS) -fopenmp-simd
CODE_FLAGS := -fPIC -fvisibility=hidden -fno-math-errno -fno-trapping-math $(if $(WERROR),-Werror)

CLI_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(wildcard src/cli/*.c))
LIBRARY_OBJECTS := $(filter-out $(CLI_OBJECTS),\
    $(patsubst %.c,$(BUILD)/%.o,$(wildcard src/*/*.c src/*/*/*.c)))
BENCH_PROGRAMS := $(patsubst %.c,$(BUILD)/%,$(wildcard tools/bench/*.c))
SONAME := libdynbc.so.$(firstword $(subst ., ,$(VERSION)))
LINK = $(CC) $(CFLAGS) $(LDFLAGS)

# For the targets that first install packages, and so must start make anew.
JOBS := $(shell nproc)
REMAKE = $(MAKE) --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(JOBS))
AS_ROOT_TOO := OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1

.PHONY: all libraries-found demo figures bench clean help
.DELETE_ON_ERROR:

all: $(BUILD)/dynbc $(BUILD)/libdynbc.so $(BUILD)/libdynbc.a ## build the command and the library

libraries-found:
	@$(PKG_CONFIG) --print-errors --exists $(PACKAGES) || { echo "On Debian or Ubuntu, \
	'tools/install-packages build' installs these. Elsewhere, load their modules or set \
	PKG_CONFIG_PATH." >&2; exit 1; }

$(BUILD)/%.o: %.c | libraries-found
	@mkdir -p $(@D)
	$(CC) $(SOURCE_FLAGS) $(CODE_FLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/libdynbc.so: $(LIBRARY_OBJECTS) src/exports.map
	$(LINK) -shared -Wl,-soname,$(SONAME) -Wl,--version-script=src/exports.map \
	    $(LIBRARY_OBJECTS) $(LIBRARIES) -o $@

# As one object, so that its internal names can be hidden from the program that links it.
$(BUILD)/libdynbc.a: $(LIBRARY_OBJECTS)
	$(LD) -r $^ -o $(BUILD)/libdynbc.o
	objcopy --wildcard --keep-global-symbol='dynbc_*' $(BUILD)/libdynbc.o
	$(AR) rcs $@ $(BUILD)/libdynbc.o

$(BUILD)/dynbc: $(CLI_OBJECTS) $(BUILD)/libdynbc.a
	$(LINK) $^ $(LIBRARIES) -o $@

demo: ## install what is missing, build, run the paper's first study and plot it
	@tools/install-packages build plot
	@$(REMAKE) -s all
	$(AS_ROOT_TOO) mpirun --oversubscribe -n $(JOBS) $(BUILD)/dynbc study input/growth.ini \
	    -o $(BUILD)/growth.h5
	tools/dynbc-plot $(BUILD)/growth.h5 -o $(BUILD)/growth.png

figures: ## redraw the paper's figures and tables in build/figures
	@tools/install-packages build plot
	@$(REMAKE) -s all
	tools/figures $(BUILD) $(BUILD)/figures

bench: ## measure dynbc beside SciPy, FFTW and PETSc; BENCH="job transform" picks parts
	@tools/install-packages build bench
	@$(REMAKE) -s all $(BENCH_PROGRAMS)
	$(AS_ROOT_TOO) $(PYTHON) tools/bench/compare.py $(BUILD) $(BENCH)

clean: ## remove all that was built
	rm -rf $(BUILD)

help: ## list these targets
	@sed -n 's/^\([a-z-]*\):.* ## /\1\t/p' $(filter-out %.d,$(MAKEFILE_LIST)) | expand -t 16

include tools/test.mk tools/install.mk tools/fuzz.mk

$(BENCH_PROGRAMS): %: %.o $(LIBRARY_OBJECTS)
	$(LINK) $^ $(LIBRARIES) -o $@

-include $(CLI_OBJECTS:.o=.d) $(LIBRARY_OBJECTS:.o=.d) $(UNIT_TESTS:=.d) $(BENCH_PROGRAMS:=.d)
