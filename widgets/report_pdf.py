"""Prints the report's page to PDF. It needs a Qt application, but no display."""

from PySide6.QtCore import QBuffer, QMarginsF, QSizeF
from PySide6.QtGui import QPageLayout, QPageSize, QPdfWriter, QTextDocument

_PAGE_PX = 860
"""The page's width with its margins, in the report's own pixels."""
_MARGIN_PX = 40
_A4_WIDTH_MM = 210
_A4_HEIGHT_MM = 297


def pdf_of(html: str) -> bytes:
    """The contents of a PDF file that shows the page on upright A4."""
    buffer = QBuffer()
    document = QTextDocument()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setPageLayout(
        QPageLayout(
            QPageSize(QPageSize.PageSizeId.A4), QPageLayout.Orientation.Portrait, QMarginsF()
        )
    )
    writer.setCreator("Fogwatch")
    document.setHtml(html)
    document.setDocumentMargin(_MARGIN_PX)
    document.setPageSize(QSizeF(_PAGE_PX, _PAGE_PX * _A4_HEIGHT_MM / _A4_WIDTH_MM))
    document.print_(writer)
    return bytes(buffer.data().data())
