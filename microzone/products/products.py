"""Which products follow from the rasters. Each imports its own libraries only when it is made."""

from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context

from microzone.core.progress import Progress, step
from microzone.products.publication import Publication
from microzone.products.qgis.qml import write_styles
from microzone.products.tables import write_tables
from microzone.store.land import on_land
from microzone.store.output_folder import OutputFolder


def write_products(output: OutputFolder, progress: Progress, *, rasters_only: bool) -> None:
    output = on_land(output)
    publication = Publication(output)
    write_styles(output, list(output.layers.values()))
    write_tables(publication)
    if rasters_only:
        return

    from microzone.products.mesh import write_mesh
    from microzone.products.polygons import write_polygons
    from microzone.products.qgis.project import write_project
    from microzone.products.report.document import writing_report
    from microzone.products.webmap.page import write_web_map

    _ = publication.backdrop, publication.by_class  # once, before two threads want them
    # Packing the page and setting the report both leave Python free for the rest.
    with ThreadPoolExecutor(1) as pool, step(progress, "Writing the web map"):
        page = pool.submit(copy_context().run, write_web_map, publication)
        with (
            step(progress, "Writing the report"),
            writing_report(publication),
            step(progress, "Writing zones, tables and the QGIS project"),
        ):
            write_polygons(output)
            write_mesh(output)
            write_project(publication)
        page.result()
