"""Faulty specs about shared documents, names and picked items, each with what the compiler must say."""

from mistakes import changed

MISTAKES = [
    (changed("specs/dicom", "document: dicom/elements", "document: dicom/codes"), "has no 'document'"),
    (changed("specs/dicom", "PatientName/@Phonetic", "PatientID/@Phonetic"), "only a person's name has"),
    (changed("specs/dicom", "].channels[0].notch", "].channels[0].noch"), "did you mean 'notch'"),
]
