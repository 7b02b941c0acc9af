package lpp

// The IEs of OTDOA (TS 37.355 6.5.1), which are only stepped over.

func (r *reader) otdoaCapabilities(*Message) { r.wrappedFlags("OTDOA-ProvideCapabilities", 8) }

func (r *reader) otdoaRequest(*Message) {
	r.sequence("OTDOA-RequestLocationInformation", 0, func(presence) { r.Bool("assistanceAvailability") })
}

func (r *reader) otdoaReport(*Message) {
	r.sequence("OTDOA-ProvideLocationInformation", 2, func(has presence) {
		if has[0] {
			r.sequence("otdoaSignalMeasurementInformation", 3, func(has presence) {
				r.Bits("systemFrameNumber", 10)
				r.otdoaCell(has)
				if has[2] {
					r.otdoaQuality()
				}
				r.list("neighbourMeasurementList", 24, r.otdoaNeighbour)
			})
		}
		if has[1] {
			r.methodError("otdoa-Error", 3, 5, 0)
		}
	})
}

func (r *reader) otdoaNeighbour() {
	r.sequence("NeighbourMeasurementElement", 2, func(has presence) {
		r.otdoaCell(has)
		r.Bits("rstd", 14)
		r.otdoaQuality()
	})
}

func (r *reader) otdoaCell(has presence) {
	r.Bits("physCellId", 9)
	if has[0] {
		r.plmn()
		r.Bits("cellidentity", 28)
	}
	r.skipIf(has[1], "earfcn", 16)
}

func (r *reader) otdoaQuality() {
	r.sequence("OTDOA-MeasQuality", 1, func(has presence) {
		r.Bits("error-Resolution and error-Value", 2+5)
		r.skipIf(has[0], "error-NumSamples", 3)
	})
}
