<?xml version="1.0" encoding="UTF-8"?>
<AnnotatedECG xmlns="urn:hl7-org:v3" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <id root="f5a0884c-46e8-4c97-8daa-5ab328e81dd8"/>
  <code code="93000" codeSystem="2.16.840.1.113883.6.12"/>
  <effectiveTime>
    <low value="20250101093000"/>
  </effectiveTime>
  <componentOf>
    <timepointEvent>
      <componentOf>
        <subjectAssignment>
          <subject>
            <trialSubject>
              <id extension="DEMO-1"/>
              <subjectDemographicPerson>
                <name>
                  <family>Simulated</family>
                </name>
                <administrativeGenderCode code="F" codeSystem="2.16.840.1.113883.5.1"/>
                <birthTime value="19700101"/>
              </subjectDemographicPerson>
            </trialSubject>
          </subject>
          <componentOf>
            <clinicalTrial>
              <id nullFlavor="NI"/>
            </clinicalTrial>
          </componentOf>
        </subjectAssignment>
      </componentOf>
    </timepointEvent>
  </componentOf>
  <controlVariable>
    <relatedObservation>
      <code code="21612-7" codeSystem="2.16.840.1.113883.6.1"/>
      <value xsi:type="PQ" value="54" unit="a"/>
    </relatedObservation>
  </controlVariable>
  <component>
    <series>
      <code code="RHYTHM" codeSystem="2.16.840.1.113883.5.4"/>
      <effectiveTime>
        <low value="20250101093000"/>
      </effectiveTime>
      <author>
        <seriesAuthor>
          <manufacturedSeriesDevice>
            <manufacturerModelName>SIM</manufacturerModelName>
          </manufacturedSeriesDevice>
          <manufacturerOrganization>
            <name>ecgc</name>
          </manufacturerOrganization>
        </seriesAuthor>
      </author>
      <component>
        <sequenceSet>
          <component>
            <sequence>
              <code code="TIME_ABSOLUTE" codeSystem="2.16.840.1.113883.5.4"/>
              <value xsi:type="GLIST_TS">
                <head value="20250101093000"/>
                <increment value="0.004" unit="s"/>
              </value>
            </sequence>
          </component>
          <component>
            <sequence>
              <code code="MDC_ECG_LEAD_I" codeSystem="2.16.840.1.113883.6.24" displayName="I"/>
              <value xsi:type="SLIST_PQ">
                <origin value="0" unit="uV"/>
                <scale value="2.5" unit="uV"/>
                <digits>-7 -8 -7 -6 -9 -7 -8 -7 -7 -7 -6 -6 -7 -5 -8 -7 -6 -7 -8 -8 -8 -7 -8 -8 -8 -7 -7 -7 -8 -8 -7 -6 -9 -6 -6 -7 -7 -8 -6 -6 -6 -6 -8 -10 -8 -7 -10 -8 -8 -7 -10 -9 -9 -10 -6 -9 -8 -9 -7 -7 -8 -11 -9 -8 -8 -10 -7 -10 -10 -8 -9 -6 -9 -9 -9 -9 -9 -6 -5 -3 -5 0 -1 3 3 4 6 8 7 6 4 3 3 2 -1 -4 -3 -7 -7 -7 -11 -8 -10 -9 -10 -9 -9 -11 -8 -9 -9 -8 -9 -9 -10 -12 -10 -12 -16 -20 -30 -35 -25 7 57 123 190 247 268 245 182 114 48 2 -23 -30 -28 -22 -18 -13 -12 -9 -10 -10 -11 -11 -10 -12 -10 -10 -11 -13 -9 -10 -11 -10 -8 -10 -10 -11 -8 -8 -8 -9 -7 -8 -7 -7 -8 -4 -6 -3 -1 0 4 6 8 12 14 20 22 25 27 32 39 41 45 50 50 53 55 58 58 58 57 58 57 53 52 47 45 43 38 37 29 27 22 19 15 11 8 10 4 -1 -1 -1 -4 -3 -4 -6 -7 -8 -8 -10 -7 -6 -10 -10 -11 -10 -12 -10 -7 -9 -8 -9 -7 -8 -9 -5 -9 -10 -8 -8 -7 -9 -7 -7 -9 -8 -9 -5 -9 -9 -9 -8 -8 -7 -9 -8 -10 -9 -4 -6 -9 -9 -9 -8 -7 -8 -9 -6 -7 -8 -8 -8 -11 -7 -8 -8 -8 -6 -8 -9 -6 -6 -8 -6 -7 -6 -8 -6 -5 -6 -6 -11 -6 -6 -6 -7 -6 -6 -6 -7 -4 -7 -5 -6 -7 -6 -7 -5 -5 -6 -7 -5 -4 -5 -5 -6 -5 -5 -5 -7 -4 -5 -4 -5 -4 -6 -3 -7 -6 -4 -3 -4 -5 -6 -4 -4 -2 -3 -6 -1 -4 -5 -2 -4 -4 -3 -3 -2 -5 -1 -2 -4 -4 -4 -3 -4 -4 -2 -2 -3 -2 -1 -4 -3 -1 -2 -2 -1 -4 -4 -3 -2 -3 -3 -3 -3 -3 -1 -1 -2 -2 -2 -1 -1 1 -3 -1 -1 -2 0 -3 2 -2 0 -2 1</digits>
              </value>
            </sequence>
          </component>
          <component>
            <sequence>
              <code code="MDC_ECG_LEAD_II" codeSystem="2.16.840.1.113883.6.24" displayName="II"/>
              <value xsi:type="SLIST_PQ">
                <origin value="0" unit="uV"/>
                <scale value="2.5" unit="uV"/>
                <digits>10 10 10 11 10 6 9 10 9 11 11 10 8 12 11 10 12 9 9 10 11 9 12 9 11 10 10 11 8 11 10 9 11 11 11 12 11 11 9 10 10 10 10 10 11 9 9 8 8 11 9 10 8 7 8 11 11 10 8 9 9 9 6 8 9 11 9 11 9 9 4 10 10 12 10 12 12 14 17 21 27 30 35 41 47 50 56 55 57 58 53 51 48 41 33 29 27 21 17 15 13 10 9 9 8 8 10 7 10 10 6 7 8 7 7 7 8 6 7 1 -4 -1 14 52 119 216 319 402 432 395 296 171 55 -30 -73 -80 -61 -38 -15 -2 4 6 7 6 7 7 5 6 6 4 7 5 5 5 6 8 6 6 8 7 7 6 8 7 9 7 8 12 11 13 15 17 22 22 27 31 35 39 44 52 56 64 68 76 83 88 96 101 104 108 111 116 116 116 117 118 113 110 105 101 93 88 82 75 69 61 55 49 41 37 34 31 27 21 19 16 12 9 9 5 6 6 3 4 5 3 3 3 4 2 3 1 1 2 1 0 0 -2 1 -1 1 3 0 0 2 1 2 0 1 -1 -1 1 -1 1 3 -2 -1 1 0 1 -2 0 -1 0 0 -2 -2 1 0 -1 -1 -1 -2 -2 0 -1 0 -2 0 -1 -1 -1 -3 -4 -3 0 0 -2 -2 -1 -2 -4 -1 -2 -5 -3 -2 -2 -2 -3 -3 -2 -3 -3 -1 -4 -3 -6 -3 -2 -3 -2 -3 -3 -3 -4 -2 -4 -6 -3 -2 -5 -4 -5 -5 -4 -6 -5 -6 -5 -6 -6 -7 -3 -4 -7 -5 -6 -6 -7 -4 -5 -4 -4 -4 -7 -3 -4 -5 -3 -5 -5 -6 -4 -5 -6 -3 -6 -6 -6 -7 -5 -5 -6 -9 -5 -7 -8 -6 -6 -8 -3 -8 -9 -8 -5 -7 -7 -7 -8 -8 -8 -6 -6 -8 -7 -6 -8 -8 -8 -9 -7 -8 -7 -7 -7 -8 -8 -8 -8</digits>
              </value>
            </sequence>
          </component>
        </sequenceSet>
      </component>
      <subjectOf>
        <annotationSet>
          <component>
            <annotation>
              <code code="MDC_ECG_HEART_RATE" codeSystem="2.16.840.1.113883.6.24"/>
              <value xsi:type="PQ" value="66" unit="/min"/>
            </annotation>
          </component>
          <component>
            <annotation>
              <code code="MDC_ECG_TIME_PD_RR" codeSystem="2.16.840.1.113883.6.24"/>
              <value xsi:type="PQ" value="909" unit="ms"/>
            </annotation>
          </component>
          <component>
            <annotation>
              <code code="MDC_ECG_INTERPRETATION" codeSystem="2.16.840.1.113883.6.24"/>
              <component>
                <annotation>
                  <code code="MDC_ECG_INTERPRETATION_STATEMENT" codeSystem="2.16.840.1.113883.6.24"/>
                  <value xsi:type="ST">Simulated sinus rhythm</value>
                </annotation>
              </component>
            </annotation>
          </component>
          <component>
            <annotation>
              <code code="MDC_ECG_BEAT" codeSystem="2.16.840.1.113883.6.24"/>
              <value xsi:type="CE" code="MDC_ECG_BEAT_NORMAL" codeSystem="2.16.840.1.113883.6.24" displayName="N"/>
              <support>
                <supportingROI>
                  <code code="ROIPS" codeSystem="2.16.840.1.113883.5.4"/>
                  <component>
                    <boundary>
                      <code code="TIME_RELATIVE" codeSystem="2.16.840.1.113883.5.4"/>
                      <value xsi:type="IVL_PQ">
                        <low value="512" unit="ms"/>
                      </value>
                    </boundary>
                  </component>
                </supportingROI>
              </support>
            </annotation>
          </component>
        </annotationSet>
      </subjectOf>
      <derivation>
        <derivedSeries>
          <code code="REPRESENTATIVE_BEAT" codeSystem="2.16.840.1.113883.5.4"/>
          <effectiveTime>
            <low value="20250101093000"/>
          </effectiveTime>
          <component>
            <sequenceSet>
              <component>
                <sequence>
                  <code code="TIME_RELATIVE" codeSystem="2.16.840.1.113883.5.4"/>
                  <value xsi:type="GLIST_PQ">
                    <head value="0" unit="s"/>
                    <increment value="0.004" unit="s"/>
                  </value>
                </sequence>
              </component>
              <component>
                <sequence>
                  <code code="MDC_ECG_LEAD_I" codeSystem="2.16.840.1.113883.6.24" displayName="I"/>
                  <value xsi:type="SLIST_PQ">
                    <origin value="0" unit="uV"/>
                    <scale value="2.5" unit="uV"/>
                    <digits>0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 1 1 1 2 3 4 6 7 9 11 12 14 15 16 16 16 15 14 12 11 9 7 6 4 3 2 1 1 1 0 0 0 0 0 0 0 0 0 0 0 0 0 0 -1 -4 -10 -19 -23 -13 17 66 131 200 255 276 253 195 123 57 11 -14 -21 -18 -12 -6 -2 -1 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 1 1 1 2 2 3 3 4 5 6 8 9 11 13 16 18 21 25 28 32 36 40 43 47 51 55 58 61 64 66 67 68 68 68 67 66 64 61 58 55 51 47 43 40 36 32 28 25 21 18 16 13 11 9 8 6 5 4 3 3 2 2 1 1 1 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0</digits>
                  </value>
                </sequence>
              </component>
              <component>
                <sequence>
                  <code code="MDC_ECG_LEAD_II" codeSystem="2.16.840.1.113883.6.24" displayName="II"/>
                  <value xsi:type="SLIST_PQ">
                    <origin value="0" unit="uV"/>
                    <scale value="2.5" unit="uV"/>
                    <digits>0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 1 1 2 3 5 7 9 13 17 22 27 33 38 42 46 48 49 48 46 42 38 33 27 22 17 13 9 7 5 3 2 1 1 0 0 0 0 0 0 0 0 0 0 0 0 -1 -2 -6 -11 -10 6 45 113 206 311 396 427 388 290 166 49 -37 -81 -87 -68 -43 -22 -9 -3 -1 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 1 1 1 1 2 3 3 4 5 7 8 10 13 15 19 22 26 31 36 41 47 53 59 66 72 79 85 91 97 102 106 109 112 113 114 113 112 109 106 102 97 91 85 79 72 66 59 53 47 41 36 31 26 22 19 15 13 10 8 7 5 4 3 3 2 1 1 1 1 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0</digits>
                  </value>
                </sequence>
              </component>
            </sequenceSet>
          </component>
          <subjectOf>
            <annotationSet>
              <component>
                <annotation>
                  <code code="MDC_ECG_WAVC" codeSystem="2.16.840.1.113883.6.24"/>
                  <value code="MDC_ECG_WAVC_PWAVE" xsi:type="CE" codeSystem="2.16.840.1.113883.6.24"/>
                  <support>
                    <supportingROI>
                      <code code="ROIPS" codeSystem="2.16.840.1.113883.5.4"/>
                      <component>
                        <boundary>
                          <code code="TIME_RELATIVE" codeSystem="2.16.840.1.113883.5.4"/>
                          <value xsi:type="IVL_PQ">
                            <low value="90" unit="ms"/>
                            <high value="190" unit="ms"/>
                          </value>
                        </boundary>
                      </component>
                    </supportingROI>
                  </support>
                </annotation>
              </component>
              <component>
                <annotation>
                  <code code="MDC_ECG_WAVC" codeSystem="2.16.840.1.113883.6.24"/>
                  <value code="MDC_ECG_WAVC_QRSWAVE" xsi:type="CE" codeSystem="2.16.840.1.113883.6.24"/>
                  <support>
                    <supportingROI>
                      <code code="ROIPS" codeSystem="2.16.840.1.113883.5.4"/>
                      <component>
                        <boundary>
                          <code code="TIME_RELATIVE" codeSystem="2.16.840.1.113883.5.4"/>
                          <value xsi:type="IVL_PQ">
                            <low value="256" unit="ms"/>
                            <high value="348" unit="ms"/>
                          </value>
                        </boundary>
                      </component>
                    </supportingROI>
                  </support>
                </annotation>
              </component>
              <component>
                <annotation>
                  <code code="MDC_ECG_WAVC" codeSystem="2.16.840.1.113883.6.24"/>
                  <value code="MDC_ECG_WAVC_TWAVE" xsi:type="CE" codeSystem="2.16.840.1.113883.6.24"/>
                  <support>
                    <supportingROI>
                      <code code="ROIPS" codeSystem="2.16.840.1.113883.5.4"/>
                      <component>
                        <boundary>
                          <code code="TIME_RELATIVE" codeSystem="2.16.840.1.113883.5.4"/>
                          <value xsi:type="IVL_PQ">
                            <high value="650" unit="ms"/>
                          </value>
                        </boundary>
                      </component>
                    </supportingROI>
                  </support>
                </annotation>
              </component>
            </annotationSet>
          </subjectOf>
        </derivedSeries>
      </derivation>
    </series>
  </component>
</AnnotatedECG>
