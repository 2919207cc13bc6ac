"""Prints the report's page to PDF. It needs a Qt application, but no display."""

from PySide6.QtCore import QBuffer, QMarginsF, QSizeF
from PySide6.QtGui import QPageLayout, QPageSize, QPdfWriter, QTextDocument

_PAGE_PX = 860
"""The page's width with its margins, in the report's own pixels."""
_MARGIN_PX = 40


def pdf_of(html: str) -> bytes:
    buffer, document = QBuffer(), QTextDocument()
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
    document.setPageSize(QSizeF(_PAGE_PX, _PAGE_PX * 297 / 210))
    document.print_(writer)
    return bytes(buffer.data().data())
