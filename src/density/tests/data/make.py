"""Saves the paper's gradient, 10 + 10 * (u + v + w), with the writers that people really use.

Needs numpy, vtk, meshio, nibabel and tifffile.
"""

import os

import meshio
import nibabel
import numpy as np
import tifffile
import vtk
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy

os.chdir(os.path.dirname(os.path.abspath(__file__)))


def meshes():
    source = vtk.vtkCellTypeSource()
    source.SetCellType(vtk.VTK_HEXAHEDRON)
    source.SetBlocksDimensions(2, 2, 2)
    source.Update()
    mesh = source.GetOutput()
    mesh.GetPointData().Initialize()
    points = vtk_to_numpy(mesh.GetPoints().GetData())
    cells = vtk_to_numpy(mesh.GetCells().GetConnectivityArray()).reshape(-1, 8)
    value = 10 + 5 * points.sum(1).astype(float)
    on_points = {
        "gradient": value,
        "vector": np.outer(value, [0.6, 0, -0.8]),
        "tensor": np.outer(value, [0.5, 0, 0, 0, 0.5, 0]),
    }
    on_cells = {"on cells": value[cells].mean(1)}
    for data, arrays in (
        (mesh.GetPointData(), on_points),
        (mesh.GetCellData(), on_cells),
    ):
        for name, values in arrays.items():
            array = numpy_to_vtk(values, deep=True)
            array.SetName(name)
            data.AddArray(array)
    for name, steps in {
        "ascii": ["SetDataModeToAscii"],
        "inline": ["SetDataModeToBinary", "SetCompressorTypeToNone"],
        "inline-zlib": ["SetDataModeToBinary"],
        "appended-zlib": [],
        "raw": ["EncodeAppendedDataOff", "SetCompressorTypeToNone"],
        "raw-zlib-big": [
            "EncodeAppendedDataOff",
            "SetHeaderTypeToUInt64",
            "SetByteOrderToBigEndian",
        ],
    }.items():
        writer = vtk.vtkXMLUnstructuredGridWriter()
        writer.SetInputData(mesh)
        writer.SetFileName(f"vtk-{name}.vtu")
        writer.SetBlockSize(256)
        for step in steps:
            getattr(writer, step)()
        writer.Write()
    other = meshio.Mesh(
        points,
        [("hexahedron", cells)],
        on_points,
        {k: [v] for k, v in on_cells.items()},
    )
    other.write("meshio-zlib.vtu")
    other.write("meshio-plain.vtu", compression=None)


def scans():
    """Each axis has a slope of its own here, 10 + 4u + 8v + 16w, so that a swap or a flip shows."""
    u, v, w = np.meshgrid(
        *[(np.arange(count) + 0.5) / count for count in (4, 8, 4)], indexing="ij"
    )
    value = (10 + 4 * u + 8 * v + 16 * w).astype(np.float32)
    upright = nibabel.Nifti1Image(value, np.diag([2.0, 0.5, 1, 1]))
    turned = upright.as_reoriented(np.array([[2, -1], [0, 1], [1, -1]]))
    nibabel.save(upright, "upright.nii")
    nibabel.save(
        nibabel.Nifti1Image(turned.dataobj, turned.affine, dtype=np.int16),
        "turned-scaled.nii.gz",
    )
    nibabel.save(
        nibabel.Nifti2Image(turned.dataobj, turned.affine), "turned-version-2.nii.gz"
    )
    mirrored = upright.as_reoriented(np.array([[1, -1], [2, 1], [0, 1]]))
    quaternion = nibabel.Nifti1Image(
        mirrored.dataobj, None, nibabel.Nifti1Header(endianness=">")
    )
    quaternion.set_qform(mirrored.affine, code=1)
    nibabel.save(quaternion, "quaternion-big.nii.gz")

    pages = value.transpose(2, 1, 0)[:, ::-1]
    tifffile.imwrite("float.tif", pages, imagej=True, metadata={"axes": "ZYX"})
    shades = np.round((40 - pages) / 30 * 65535).astype(np.uint16)
    tifffile.imwrite(
        "shades.tif",
        shades,
        photometric="minisblack",
        compression="zlib",
        byteorder=">",
        bigtiff=True,
    )


meshes()
scans()
