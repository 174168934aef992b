"""The report, the workbook and the house style of figures."""
