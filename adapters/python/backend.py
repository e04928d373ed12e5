"""A PEP 517 back end: builds the column library, and packs it with the package."""
import base64
import hashlib
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PACKAGE = ROOT / "adapters/python/lamina"
LIBRARY = "liblamina_column.so"
BUILT = (LIBRARY, "__init__.pyi", "__pycache__")
SOURCES = ["pyproject.toml", "CMakeLists.txt", "adapters/python", "component", "include"]


def _version() -> str:
    text = (ROOT / "CMakeLists.txt").read_text(encoding="utf-8")
    return str(re.findall(r"project\(Lamina VERSION (\S+)", text)[0])


def _metadata() -> bytes:
    return (f"Metadata-Version: 2.1\nName: lamina\nVersion: {_version()}\n"
            "Summary: The vertical diffusion step of multilayer flow models, on NumPy arrays\n"
            "Requires-Python: >=3.10\nRequires-Dist: numpy\n").encode()


def _build_library() -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["cmake", "-S", ROOT, "-B", folder, "-DLAMINA_COLUMN_ONLY=ON",
                        "-DLAMINA_BUILD_FORTRAN=OFF", "-DLAMINA_INSTALL=OFF"], check=True)
        subprocess.run(["cmake", "--build", folder, "--parallel", str(os.cpu_count() or 1)],
                       check=True)
        return next(Path(folder, "lib").glob("liblamina_column.*")).read_bytes()


def _complete(package: Path) -> None:
    """Adds the library and the stub. A running program may have the old library loaded."""
    library = _build_library()
    (package / LIBRARY).unlink(missing_ok=True)
    (package / LIBRARY).write_bytes(library)
    subprocess.run([sys.executable, "-B", Path(__file__).with_name("stub.py"), package], check=True)


def _record(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=")
    return f"{name},sha256={digest.decode()},{len(content)}\n"


def _pack(wheel_directory: str, files: dict[str, bytes]) -> str:
    tag = "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())
    info = f"lamina-{_version()}.dist-info"
    files[f"{info}/METADATA"] = _metadata()
    files[f"{info}/WHEEL"] = ("Wheel-Version: 1.0\nGenerator: lamina\nRoot-Is-Purelib: false\n"
                              f"Tag: {tag}\n").encode()
    records = "".join(_record(name, content) for name, content in files.items())
    files[f"{info}/RECORD"] = f"{records}{info}/RECORD,,\n".encode()
    wheel = Path(wheel_directory, f"lamina-{_version()}-{tag}.whl")
    with zipfile.ZipFile(wheel, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return wheel.name


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: object = None) -> str:
    with tempfile.TemporaryDirectory() as folder:
        package = Path(folder, "lamina")
        shutil.copytree(PACKAGE, package, ignore=shutil.ignore_patterns(*BUILT))
        _complete(package)
        return _pack(wheel_directory, {f"lamina/{path.name}": path.read_bytes()
                                       for path in sorted(package.iterdir()) if path.is_file()})


def build_editable(wheel_directory: str, config_settings: object = None,
                   metadata_directory: object = None) -> str:
    _complete(PACKAGE)
    return _pack(wheel_directory, {"lamina.pth": os.fsencode(PACKAGE.parent) + b"\n"})


def prepare_metadata_for_build_wheel(metadata_directory: str,
                                     config_settings: object = None) -> str:
    """Spares the installer a build of the library just to learn the package's needs."""
    info = Path(metadata_directory, f"lamina-{_version()}.dist-info")
    info.mkdir(exist_ok=True)
    (info / "METADATA").write_bytes(_metadata())
    return info.name


prepare_metadata_for_build_editable = prepare_metadata_for_build_wheel


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    stem = f"lamina-{_version()}"
    with tarfile.open(Path(sdist_directory, f"{stem}.tar.gz"), "w:gz") as archive, \
            tempfile.NamedTemporaryFile() as metadata:
        metadata.write(_metadata())
        metadata.flush()
        archive.add(metadata.name, f"{stem}/PKG-INFO")
        for source in SOURCES:
            archive.add(ROOT / source, f"{stem}/{source}",
                        filter=lambda entry: None if entry.name.endswith(BUILT) else entry)
    return f"{stem}.tar.gz"
