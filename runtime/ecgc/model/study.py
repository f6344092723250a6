"""These classes say where a recording is filed: under a hospital's study, and in a clinical trial."""

from __future__ import annotations

from ecgc.model.part import Part


class Study(Part, kw_only=True):
    """The examination and order that an ECG belongs to. Whatever is not known is None.

    The identifier of one file, such as DICOM's SOP Instance UID, is not here: each writer makes a new one.

    Attributes:
        id: The short study identifier that people see.
        uid: DICOM's Study Instance UID, which ties the files of one examination together.
        description: What the examination is, such as `Before surgery`.
        series_uid, series_number: DICOM's Series Instance UID, and the number of that series in the study.
        accession_number: The number under which the department's information system knows the order.
        order_number: The number of the order or requisition, as the one who placed it knows it.
        admission_id: The identifier of the hospital stay or encounter.

    Example:
        >>> ecgc.datasets.simulate().replace(study=ecgc.model.Study(accession_number="A1001")).study
        Study(accession_number='A1001')
    """

    id: str | None = None
    uid: str | None = None
    description: str | None = None
    series_uid: str | None = None
    series_number: int | None = None
    accession_number: str | None = None
    order_number: str | None = None
    admission_id: str | None = None


class Trial(Part, kw_only=True):
    """The clinical trial that an ECG was taken for, and its place there. Whatever is not known is None.

    A root is the OID or UUID under which HL7 says that an identifier was issued.

    Attributes:
        id, id_root, title: The trial.
        sponsor, investigator: The name of the sponsoring organisation, and that of the investigator.
        protocol_id, protocol_root, protocol_title: The protocol that the trial follows.
        site_id, site_root, site_name: The trial site at which the subject is enrolled.
        subject_id, subject_root: The subject. A format with one identifier for the person, such as aECG,
            reads it as `patient.id`, so `subject_id` is only needed where the two differ.
        treatment_group: The code of the subject's treatment group.
        visit, visit_name: The code of the visit, such as `VISIT_3`, and its wording.
        time_point, time_point_name: The code of the planned time point, such as `PD-30`, and its wording.
        reference_event: The code of the event that the time point counts from, such as a dose.
        time_point_offset_s: How long after that event the time point is planned, in seconds.
        code_system: The OID under which the codes of the group, visit, time point and event are defined.

    Example:
        >>> ecgc.datasets.simulate().replace(trial=ecgc.model.Trial(id="TRL-1", visit="V3")).trial
        Trial(id='TRL-1', visit='V3')
    """

    id: str | None = None
    id_root: str | None = None
    title: str | None = None
    sponsor: str | None = None
    investigator: str | None = None
    protocol_id: str | None = None
    protocol_root: str | None = None
    protocol_title: str | None = None
    site_id: str | None = None
    site_root: str | None = None
    site_name: str | None = None
    subject_id: str | None = None
    subject_root: str | None = None
    treatment_group: str | None = None
    visit: str | None = None
    visit_name: str | None = None
    time_point: str | None = None
    time_point_name: str | None = None
    reference_event: str | None = None
    time_point_offset_s: float | None = None
    code_system: str | None = None
