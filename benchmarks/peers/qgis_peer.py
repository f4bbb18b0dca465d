"""QGIS's label engine on a file of benchmarks/maps. Run it with Debian's Python (python3-qgis, fonts-dejavu-core).

    /usr/bin/python3 qgis_peer.py MAP.csv OUT.json around|cartographic|boxes [priority] [--picture OUT.png]

OUT.json holds the seconds taken and, by row number, each placed label's x0, y0, x1, y1.
`boxes` places every label over its point, to measure its size. With `priority`, a place's priority and its
weight as an obstacle both grow with the logarithm of its population, as a QGIS user would set them.
A picture has dots of 3 px, which labels then keep their distance from.
"""

import argparse
import csv
import json
import math
import os
import re
import time
from pathlib import Path

from qgis import core
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QFont

PIXELS = core.QgsUnitTypes.RenderPixels
PLACEMENTS = {
    "around": core.QgsPalLayerSettings.AroundPoint,
    "cartographic": core.QgsPalLayerSettings.OrderedPositionsAroundPoint,
    "boxes": core.QgsPalLayerSettings.OverPoint,
}
HIGHEST_PRIORITY = 10
LEAST_POPULATION = 10_000


def places_layer(path: Path, dot_size: float) -> core.QgsVectorLayer:
    """The places as dots, each with its name and a rank from 0 to the highest priority."""
    with path.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    sizes = [math.log(max(float(row["population"]), LEAST_POPULATION)) for row in rows]
    least = min(sizes)
    span = max(sizes) - least

    layer = core.QgsVectorLayer("Point?field=name:string&field=rank:double", "places", "memory")
    features = []
    for row, size in zip(rows, sizes, strict=True):
        feature = core.QgsFeature(layer.fields())
        feature.setAttributes([row["name"], HIGHEST_PRIORITY * (size - least) / span])
        feature.setGeometry(core.QgsGeometry.fromPointXY(core.QgsPointXY(float(row["x"]), float(row["y"]))))
        features.append(feature)
    layer.dataProvider().addFeatures(features)
    layer.renderer().symbol().setColor(QColor("#0072b2"))
    layer.renderer().symbol().symbolLayer(0).setStrokeColor(QColor("#0072b2"))
    layer.renderer().symbol().setSizeUnit(PIXELS)
    layer.renderer().symbol().setSize(dot_size)
    return layer


def label_settings(mode: str, by_priority: bool) -> core.QgsPalLayerSettings:
    measuring = mode == "boxes"
    text = core.QgsTextFormat()
    text.setFont(QFont("DejaVu Sans"))
    text.setSize(10)
    text.setSizeUnit(PIXELS)

    labels = core.QgsPalLayerSettings()
    labels.fieldName = "name"
    labels.setFormat(text)
    labels.placement = PLACEMENTS[mode]
    labels.dist = 2
    labels.distUnits = PIXELS
    labels.displayAll = measuring

    obstacles = labels.obstacleSettings()
    obstacles.setIsObstacle(not measuring)
    obstacles.setFactor(2.0)
    labels.setObstacleSettings(obstacles)
    if by_priority:
        for key in (labels.Priority, labels.ObstacleFactor):
            labels.dataDefinedProperties().setProperty(key, core.QgsProperty.fromField("rank"))
    return labels


def map_settings(layer: core.QgsVectorLayer, width: int, height: int, measuring: bool) -> core.QgsMapSettings:
    settings = core.QgsMapSettings()
    settings.setLayers([layer])
    settings.setOutputSize(QSize(width, height))
    settings.setExtent(core.QgsRectangle(0, 0, width, height))
    settings.setOutputDpi(96)
    engine = settings.labelingEngineSettings()
    engine.setFlag(core.QgsLabelingEngineSettings.UsePartialCandidates, measuring)
    settings.setLabelingEngineSettings(engine)
    return settings


def render(settings: core.QgsMapSettings, picture: Path | None) -> dict[str, object]:
    """Draw the map. Gives the seconds that took, and the placed labels' boxes by row number."""
    began = time.perf_counter()
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    seconds = time.perf_counter() - began
    if picture:
        job.renderedImage().save(str(picture))

    results = job.takeLabelingResults()
    boxes = {}
    for label in results.labelsWithinRect(settings.extent().buffered(500)):
        if not label.isUnplaced:
            row = label.featureId - 1
            box = label.labelRect
            boxes[row] = [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()]
    return {"seconds": seconds, "boxes": boxes}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("mode", choices=PLACEMENTS)
    parser.add_argument("priority", nargs="?", choices=["priority"])
    parser.add_argument("--picture", type=Path)
    args = parser.parse_args()
    width, height = map(int, re.search(r"(\d+)x(\d+)", args.map.name).groups())

    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = core.QgsApplication([], False)
    application.initQgis()
    layer = places_layer(args.map, dot_size=3 if args.picture else 0.01)
    layer.setLabeling(core.QgsVectorLayerSimpleLabeling(label_settings(args.mode, bool(args.priority))))
    layer.setLabelsEnabled(True)
    found = render(map_settings(layer, width, height, measuring=args.mode == "boxes"), args.picture)
    args.out.write_text(json.dumps(found))
    os._exit(0)  # skip Qt's teardown


if __name__ == "__main__":
    main()
