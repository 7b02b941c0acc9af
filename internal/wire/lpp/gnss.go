package lpp

import "math/bits"

// The IEs of A-GNSS (TS 37.355 6.5.2). PER gives the members of a root no lengths, so all
// that a UE may send must be walked to reach the part of E-CID behind it.

const (
	standalone, ueBased = 1 << 0, 1 << 1
	rootSystems         = 5
)

func (r *reader) gnssCapabilityRequest(*Message) {
	r.sequence("A-GNSS-RequestCapabilities", 0, func(presence) { r.Bits("A-GNSS-RequestCapabilities", 3) })
}

func (w *writer) gnssCapabilityRequest(*Message) {
	w.sequence()
	w.bools(true, false, false) // only the list of systems
}

func (r *reader) system() (system Systems) {
	r.sequence("GNSS-ID", 0, func(presence) { system = 1 << r.Index("gnss-id", rootSystems) })
	return system
}

func (w *writer) system(id int) {
	w.sequence()
	w.Index("gnss-id", id, rootSystems)
}

func (r *reader) signals() {
	r.sequence("GNSS-SignalIDs", 0, func(presence) { r.Bits("gnss-SignalIDs", 8) })
}

func (r *reader) gnssCapabilities(m *Message) {
	r.sequence("A-GNSS-ProvideCapabilities", 4, func(has presence) {
		if has[0] {
			r.list("gnss-SupportList", 16, func() { m.Systems |= r.supportedSystem() })
		}
		if has[1] {
			r.sequence("assistanceDataSupportList", 0, func(presence) {
				r.commonAssistanceSupport()
				r.list("gnss-GenericAssistanceDataSupport", 16, r.genericAssistanceSupport)
			})
		}
		r.estimateTypes(has[2], has[3])
	})
}

// supportedSystem returns the system only if the UE can compute a fix from it.
func (r *reader) supportedSystem() (system Systems) {
	r.sequence("GNSS-SupportElement", 2, func(has presence) {
		system = r.system()
		if has[0] {
			r.wrappedFlags("sbas-IDs", 8)
		}
		if r.wrappedFlags("agnss-Modes", 8)&(standalone|ueBased) == 0 {
			system = 0
		}
		r.signals()
		if has[1] {
			r.sequence("fta-MeasSupport", 0, func(presence) {
				r.wrappedFlags("cellTime", 8)
				r.wrappedFlags("mode", 8)
			})
		}
		r.Bits("adr-Support and velocityMeasurementSupport", 2)
	})
	return system
}

func (w *writer) gnssCapabilities(m *Message) {
	w.sequence(m.Systems != 0, false, false, false)
	if m.Systems == 0 {
		return
	}
	w.Int("gnss-SupportList", int64(bits.OnesCount16(uint16(m.Systems))), 1, 16)
	for rest := uint16(m.Systems); rest != 0; rest &= rest - 1 {
		w.sequence(false, false)
		w.system(bits.TrailingZeros16(rest))
		w.wrappedFlags("agnss-Modes", standalone, 8)
		w.sequence()
		w.Octets(0x80)       // the first signal
		w.bools(false, true) // velocity, but no carrier phase
	}
}

func (r *reader) commonAssistanceSupport() {
	r.sequence("gnss-CommonAssistanceDataSupport", 4, func(has presence) {
		if has[0] {
			r.sequence("gnss-ReferenceTimeSupport", 1, func(has presence) {
				r.wrappedFlags("gnss-SystemTime", 16)
				if has[0] {
					r.wrappedFlags("fta-Support", 8)
				}
			})
		}
		r.modelsIf(has[1], "gnss-ReferenceLocationSupport", 0)
		if has[2] {
			r.wrappedFlags("gnss-IonosphericModelSupport", 8)
		}
		r.modelsIf(has[3], "gnss-EarthOrientationParametersSupport", 0)
	})
}

func (r *reader) genericAssistanceSupport() {
	r.sequence("GNSS-GenericAssistDataSupportElement", 10, func(has presence) {
		r.system()
		if has[0] {
			r.sequence("sbas-ID", 0, func(presence) { r.Index("sbas-id", 4) })
		}
		r.modelsIf(has[1], "gnss-TimeModelsSupport", 0)
		if has[2] {
			r.sequence("gnss-DifferentialCorrectionsSupport", 0, func(presence) {
				r.signals()
				r.Bool("dgnss-ValidityTimeSup")
			})
		}
		r.modelsIf(has[3], "gnss-NavigationModelSupport", 2)
		r.modelsIf(has[4], "gnss-RealTimeIntegritySupport", 0)
		r.modelsIf(has[5], "gnss-DataBitAssistanceSupport", 0)
		r.modelsIf(has[6], "gnss-AcquisitionAssistanceSupport", 0)
		r.modelsIf(has[7], "gnss-AlmanacSupport", 1)
		r.modelsIf(has[8], "gnss-UTC-ModelSupport", 1)
		r.modelsIf(has[9], "gnss-AuxiliaryInformationSupport", 0)
	})
}

// modelsIf steps over an OPTIONAL SEQUENCE of so many OPTIONAL sets of models.
func (r *reader) modelsIf(present bool, name string, sets int) {
	if !present {
		return
	}
	r.sequence(name, sets, func(has presence) {
		for _, present := range has[:sets] {
			if present {
				r.flags(name, 8)
			}
		}
	})
}

func (r *reader) gnssRequest(m *Message) {
	r.sequence("A-GNSS-RequestLocationInformation", 0, func(presence) {
		r.sequence("gnss-PositioningInstructions", 0, func(presence) {
			m.Systems = Systems(r.wrappedFlags("gnss-Methods", 16))
			r.Bits("gnss-PositioningInstructions", 4)
		})
	})
}

func (w *writer) gnssRequest(m *Message) {
	w.sequence()
	w.sequence()
	w.wrappedFlags("gnss-Methods", uint16(m.Systems), 16)
	w.Bits(0, 4) // no further measurements, and no assistance is available
}

func (r *reader) gnssReport(m *Message) {
	r.sequence("A-GNSS-ProvideLocationInformation", 3, func(has presence) {
		if has[0] {
			r.sequence("gnss-SignalMeasurementInformation", 0, func(presence) {
				r.referenceTime()
				r.list("gnss-MeasurementList", 16, r.systemMeasurements)
			})
		}
		if has[1] {
			r.sequence("gnss-LocationInformation", 0, func(presence) {
				r.referenceTime()
				m.Systems = Systems(r.wrappedFlags("agnss-List", 16))
			})
		}
		if has[2] {
			r.methodError("gnss-Error", 4, 4, 3)
			m.Failed = true
		}
	})
}

func (w *writer) gnssReport(m *Message) {
	w.sequence(false, m.Systems != 0, false)
	if m.Systems != 0 {
		w.sequence()
		w.sequence(false, false, false)
		w.Int("gnss-TOD-msec", 0, 0, 3599999) // A Message has no time.
		w.system(0)
		w.wrappedFlags("agnss-List", uint16(m.Systems), 16)
	}
}

// methodError steps over the error of a method, given the sizes of the roots of the
// server's and the device's causes, and the number of NULLs behind the latter.
func (r *reader) methodError(name string, serverCauses, deviceCauses, nulls int) {
	switch r.choice(name, 2) {
	case 0:
		r.sequence(name, 0, func(presence) { r.Index("cause", serverCauses) })
	case 1:
		r.sequence(name, nulls, func(presence) { r.Index("cause", deviceCauses) })
	}
}

func (r *reader) systemMeasurements() {
	r.sequence("GNSS-MeasurementForOneGNSS", 0, func(presence) {
		r.system()
		r.list("gnss-SgnMeasList", 8, func() {
			r.sequence("GNSS-SgnMeasElement", 1, func(has presence) {
				r.sequence("gnss-SignalID", 0, func(presence) { r.Bits("gnss-SignalID", 3) })
				r.skipIf(has[0], "gnss-CodePhaseAmbiguity", 7)
				r.list("gnss-SatMeasList", 64, r.satelliteMeasurement)
			})
		})
	})
}

func (r *reader) satelliteMeasurement() {
	r.sequence("GNSS-SatMeasElement", 4, func(has presence) {
		r.sequence("svID", 0, func(presence) { r.Bits("satellite-id", 6) })
		r.Bits("cNo", 6)
		r.Index("mpathDet", 4)
		r.skipIf(has[0], "carrierQualityInd", 2)
		r.Bits("codePhase", 21)
		r.skipIf(has[1], "integerCodePhase", 7)
		r.Bits("codePhaseRMSError", 6)
		r.skipIf(has[2], "doppler", 16)
		r.skipIf(has[3], "adr", 25)
	})
}

func (r *reader) referenceTime() {
	r.sequence("measurementReferenceTime", 3, func(has presence) {
		r.Bits("gnss-TOD-msec", 22)
		r.skipIf(has[0], "gnss-TOD-frac", 12)
		r.skipIf(has[1], "gnss-TOD-unc", 7)
		r.system()
		if has[2] {
			r.networkTime()
		}
	})
}

func (r *reader) networkTime() {
	switch r.choice("networkTime", 3) {
	case 0:
		r.sequence("eUTRA", 1, func(has presence) {
			r.Bits("physCellId", 9)
			r.cellIf(has[0])
			r.Bits("systemFrameNumber", 10)
		})
	case 1:
		r.sequence("uTRA", 1, func(has presence) {
			width := 9
			if tdd := r.Bool("mode"); tdd {
				width = 7
			}
			r.sequence("mode", 0, func(presence) { r.Bits("mode", width) })
			r.cellIf(has[0])
			r.Bits("referenceSystemFrameNumber", 12)
		})
	case 2:
		r.sequence("gSM", 2, func(has presence) {
			r.Bits("bcchCarrier and bsic", 10+6)
			if has[0] {
				r.sequence("CellGlobalIdGERAN", 0, func(presence) {
					r.plmn()
					r.Bits("locationAreaCode and cellIdentity", 16+16)
				})
			}
			r.sequence("referenceFrame", 1, func(has presence) {
				r.Bits("referenceFN", 16)
				r.skipIf(has[0], "referenceFNMSB", 6)
			})
			r.skipIf(has[1], "deltaGNSS-TOD", 7)
		})
	}
}
