# The ECG that an angiography image carries beside its pixels.
language: 2

types:
  curve:
    doc: >
      Of each point the last stored value is the signal. It has a calibration only if its axis is in millivolts.
      Floats become counts with a gain, in the unit 1.
    doc-ref: DICOM PS3.3, the retired Curve module
    members:
      - {id: dimensions, at: CurveDimensions, type: int}
      - {id: points, at: NumberOfPoints, type: int, absent: 0}
      - {id: units, at: AxisUnits, separator: '\'}
      - {id: value_type, at: DataValueRepresentation, type: int}
      - id: stored_axes
        doc: This is 1 for each axis, or 0 for one that is evenly spaced and not stored.
        at: CurveDataDescriptor
        type: int
        separator: '\'
      - {id: step, at: CoordinateStepValue, type: bytes}
      - {id: label, at: CurveLabel}
      - {id: data, at: CurveData, type: bytes, required: true}
    binding:
      - value: >
          dicom_samples.last_column(data, dicom_samples.curve_type(value_type),
          sum(stored_axes) if len(stored_axes) > 0 else first(dimensions, 1), points)
        bind: frames
      - {value: '[first(label, "ECG")]', bind: leads}
      - value: "[dicom_samples.step(data, dicom_samples.curve_type(value_type))]"
        bind: {to: gains, if: &is_scaled 'value_type in [2, 3] or "MLV" in units'}
      - {value: '["mV" if "MLV" in units else "1"]', bind: {to: units, if: *is_scaled}}
      - {fixed: -2147483648, bind: {to: missing, if: "value_type in [2, 3]"}}
      # A step in "points per second" has been seen to be points per frame.
      - value: points * 1000 / (_root.num_frames * _root.frame_ms)
        bind:
          to: rate_hz
          if: >
            not present(step)
            or dicom_samples.one_number(step, dicom_samples.curve_type(value_type)) * _root.num_frames == points
      - value: &step dicom_samples.one_number(step, dicom_samples.curve_type(value_type))
        bind: {to: rate_hz, if: 'units[0] == "DPPS"'}
      - {value: *step, unit: s, bind: {to: rate_hz, if: 'units[0] == "SEC"'}}
      - {value: *step, unit: ms, bind: {to: rate_hz, if: 'units[0] == "MLSC"'}}
      - {fixed: 1, bind: rate_hz}
