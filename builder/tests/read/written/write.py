"""Writes the files of this folder with GDAL, netCDF4 and VTK, for `../model_files.rs`.

pip install netCDF4 rasterio vtk && python write.py
"""

import netCDF4
import numpy as np
import rasterio
from rasterio.transform import Affine
from vtkmodules import vtkIOLegacy, vtkIOXML
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkPolyData, vtkUnstructuredGrid

POINTS = np.array([[0.1, 0, -2.5], [1500, 0, 1], [1, 1, 2], [0, 1, 3], [2, 0.7, 4]])
FACES = {9: [0, 1, 2, 3], 5: [1, 4, 2]}
LEVEL = np.array([0.5, np.nan, 2.5, 3.5, 4.5], "f4")
PART = np.array([7, -8], "i2")


def vtk(name: str, *calls: str) -> None:
    is_grid = not name.startswith("polygons")
    mesh, points = vtkUnstructuredGrid() if is_grid else vtkPolyData(), vtkPoints()
    points.SetData(numpy_to_vtk(POINTS, deep=True))
    mesh.SetPoints(points)
    mesh.Allocate()
    for shape, corners in FACES.items():
        mesh.InsertNextCell(shape, len(corners), corners)
    arrays = [("level", LEVEL), ("flow speed", POINTS * 2), ("part", PART)]
    for title, values in arrays:
        array = numpy_to_vtk(values, deep=True)
        array.SetName(title)
        array.GetRange(-1)  # This adds the keys of information that ParaView's files have.
        (mesh.GetCellData() if title == "part" else mesh.GetPointData()).AddArray(array)
    mesh.GetPointData().SetActiveScalars("level")
    module, family = (vtkIOLegacy, "") if name.endswith("vtk") else (vtkIOXML, "XML")
    writer = getattr(module, f"vtk{family}{mesh.GetClassName()[3:]}Writer")()
    for call in calls:
        method, *numbers = call.split()
        getattr(writer, method)(*map(int, numbers))
    writer.SetFileName(name)
    writer.SetInputData(mesh)
    writer.Write()


def ugrid(name: str, kind: str) -> None:
    with netCDF4.Dataset(name, "w", format=kind) as data:
        for axis, size in [("node", 5), ("face", 2), ("corner", 4)]:
            data.createDimension(axis, size)
        mesh = data.createVariable("mesh", "i4")
        mesh.setncatts({"face_node_connectivity": "faces", "node_coordinates": "x y z"})
        corners = data.createVariable("faces", "i4", ["face", "corner"], "zlib", fill_value=-1)
        corners[:] = [FACES[9], [*FACES[5], -1]]
        for title, values in [*zip("xyz", POINTS.T, strict=True), ("level", LEVEL), ("part", PART)]:
            axis = "face" if title == "part" else "node"
            data.createVariable(title, values.dtype, axis)[:] = np.ma.masked_invalid(values)


def raster(name: str, dtype: str, **options: object) -> None:
    rows, columns = np.mgrid[:18, :20]
    place = {"transform": Affine(2, 0, 100, 0, -2, 50), "crs": "EPSG:32633"}
    with rasterio.open(name, "w", "GTiff", 20, 18, 1, dtype=dtype, **place, **options) as file:
        file.write((100 * rows + columns).astype(dtype), 1)
        file.write_mask(rows + columns > 2)


vtk("text.vtk")
vtk("binary.vtk", "SetFileTypeToBinary")
vtk("polygons.vtk", "SetFileTypeToBinary", "SetFileVersion 42")
vtk("text.vtu", "SetDataModeToAscii")
vtk("appended.vtu")
vtk("inline.vtu", "SetDataModeToBinary", "SetCompressorTypeToNone", "SetByteOrderToBigEndian")
vtk("lz4.vtu", "EncodeAppendedDataOff", "SetCompressorTypeToLZ4", "SetBlockSize 32")
vtk("polygons.vtp", "EncodeAppendedDataOff", "SetCompressorTypeToLZMA", "SetHeaderTypeToUInt64")
ugrid("classic.nc", "NETCDF3_CLASSIC")
ugrid("hdf5.nc", "NETCDF4")
TILES = {"tiled": True, "blockxsize": 16, "blockysize": 16}
raster("zstd.tif", "float32", compress="zstd", predictor=3, **TILES)
raster("lerc.tif", "float64", compress="lerc", **TILES)
raster("lzw.tif", "int16", compress="lzw", predictor=2, endianness="big", blockysize=5)
raster("lzma.tif", "int32", compress="lzma")
raster("packbits.tif", "uint16", compress="packbits", nbits=11)
