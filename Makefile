# `make help` lists the targets. Plain `make` builds, and installs nothing.

BUILD ?= build
CFLAGS ?= -O3 -g
PKG_CONFIG ?= pkg-config

first_package = $(firstword $(shell for name in $(1); do $(PKG_CONFIG) --exists $$name && echo $$name; done))
MPI_PACKAGE ?= $(call first_package,ompi-c mpi-c mpich)
HDF5_PACKAGE ?= $(call first_package,hdf5-openmpi hdf5-mpi hdf5)
PETSC_PACKAGE ?= $(call first_package,PETSc petsc)
PACKAGES := $(MPI_PACKAGE) $(HDF5_PACKAGE) $(PETSC_PACKAGE) fftw3 inih

# Other people's headers are not ours to warn about.
PACKAGE_FLAGS := $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags-only-I $(PACKAGES) 2>/dev/null))
LIBRARIES := -lfftw3_mpi $(shell $(PKG_CONFIG) --libs $(PACKAGES) 2>/dev/null) -lm
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes
SOURCE_FLAGS := -std=c11 -D_GNU_SOURCE -Iinclude -Isrc $(PACKAGE_FLAGS) $(WARNINGS) -fopenmp-simd
CODE_FLAGS := -fPIC -fvisibility=hidden -fno-math-errno -fno-trapping-math

CLI_SOURCES := $(wildcard src/cli/*.c)
LIBRARY_SOURCES := $(filter-out $(CLI_SOURCES),$(wildcard src/*/*.c src/*/*/*.c))
LIBRARY_OBJECTS := $(LIBRARY_SOURCES:%.c=$(BUILD)/%.o)

all: $(BUILD)/dynbc

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(SOURCE_FLAGS) $(CODE_FLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/dynbc: $(CLI_SOURCES:%.c=$(BUILD)/%.o) $(LIBRARY_OBJECTS)
	$(CC) $(CFLAGS) $(LDFLAGS) $^ $(LIBRARIES) -o $@

tidy/%.c:
	clang-tidy --quiet $*.c -- $(SOURCE_FLAGS)

-include $(shell find $(BUILD)/src $(BUILD)/tests -name '*.d' 2>/dev/null)
