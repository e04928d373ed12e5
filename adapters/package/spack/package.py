# This recipe is written for Spack 1.0, and has not been built.
from spack.package import depends_on, variant, version
from spack_repo.builtin.build_systems.cmake import CMakePackage


class Lamina(CMakePackage):
    """The diffusive substep of multilayer shallow-flow models."""

    # Build it from a checkout, with `spack dev-build lamina@0.3.0`.
    version("0.3.0")

    variant("whole", default=True, description="The MPI component, beside the column library")
    variant("fortran", default=True, description="The Fortran modules")
    variant("driver", default=True, when="+whole", description="The lamina command, and BMI")

    depends_on("c", type="build")
    depends_on("cxx", type="build", when="+whole")
    depends_on("fortran", type="build", when="+fortran")
    depends_on("cmake@3.25:", type="build")
    depends_on("mpi", when="+whole")
    depends_on("libyaml", when="+whole")
    depends_on("trilinos@13.2:+mpi+kokkos+tpetra+belos+ifpack2+amesos2", when="+whole")
    depends_on("netcdf-c", when="+driver")
    depends_on("muparser", when="+driver")
    depends_on("udunits@2:", when="+driver", type=("build", "link", "run"))  # its database
    depends_on("metis@5:", when="+driver")

    def cmake_args(self) -> list[str]:
        whole = self.spec.satisfies("+whole")
        arguments = [self.define("LAMINA_COLUMN_ONLY", not whole),
                     self.define("LAMINA_BUILD_TESTS", False),
                     self.define("LAMINA_BUILD_DRIVER", self.spec.satisfies("+driver")),
                     self.define_from_variant("LAMINA_BUILD_FORTRAN", "fortran")]
        if whole:
            arguments.append(self.define("Trilinos_DIR", self.spec["trilinos"].prefix))
        return arguments
