"""Which products follow from the rasters. Each imports its own libraries only when it is made."""

from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context

from microzone.core.progress import Progress, step
from microzone.products.earlier import EarlierProducts
from microzone.products.publication import Publication
from microzone.products.qgis.qml import write_styles
from microzone.products.tables import write_tables
from microzone.store.file_names import (
    QGIS_FILE,
    REPORT_FILE,
    WEB_MAP_FILE,
)
from microzone.store.land import on_land
from microzone.store.output_folder import OutputFolder

TO_OPEN = [WEB_MAP_FILE, QGIS_FILE, REPORT_FILE]


def write_products(
    output: OutputFolder, progress: Progress, *, rasters_only: bool, earlier: EarlierProducts
) -> set[str]:
    """Write the products. Return the earlier files in web/ that are still needed."""
    output = on_land(output)
    publication = Publication(output)
    write_styles(output, list(output.layers.values()))
    if rasters_only:
        write_tables(publication)
        return set()

    from microzone.products.mesh import write_mesh
    from microzone.products.polygons import write_polygons
    from microzone.products.qgis.project import write_project
    from microzone.products.report.document import writing_report
    from microzone.products.webmap.page import write_web_map

    with ThreadPoolExecutor(1) as pool:
        tables = pool.submit(copy_context().run, write_tables, publication)
        _ = publication.backdrop  # once, before two threads want it
        tables.result()
    _ = publication.by_class
    # Packing the page and setting the report both leave Python free for the rest.
    with ThreadPoolExecutor(1) as pool, step(progress, "Writing the web map"):
        page = pool.submit(copy_context().run, write_web_map, publication, None, earlier)
        with (
            step(progress, "Writing the report"),
            writing_report(publication, earlier),
            step(progress, "Writing zones, tables and the QGIS project"),
        ):
            write_polygons(output, earlier)
            write_mesh(output, earlier)
            write_project(publication)
        return page.result()
