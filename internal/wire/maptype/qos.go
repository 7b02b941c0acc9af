package maptype

import (
	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/location"
)

// LCS-QoS (TS 29.002 17.7.13).
const (
	maxAccuracyCode = 0x7f // the top bit is spare
	lowDelay        = 0
	delayTolerant   = 1
	bestEffort      = 0 // the reverse of SLg's order
	assured         = 1
)

// DecodeQoS reads an LCS-QoS.
func DecodeQoS(f Field) (qos location.QoS, velocity bool) {
	if code := f.Optional(0, "horizontal-accuracy"); code.Present {
		qos.Horizontal = location.Some(location.HorizontalAccuracy(code.Octet() & maxAccuracyCode))
	}
	qos.VerticalRequested = f.Optional(1, "verticalCoordinateRequest").Flag()
	if code := f.Optional(2, "vertical-accuracy"); code.Present {
		qos.Vertical = location.Some(location.VerticalAccuracy(code.Octet() & maxAccuracyCode))
	}
	if responseTime := f.Optional(3, "responseTime"); responseTime.Present {
		category := responseTime.Find(ber.Enumerated, "responseTimeCategory")
		if !category.Present {
			category.Mistyped(ErrMissing)
		}
		qos.ResponseTime = location.DelayTolerant // also stands for unknown values
		if category.Number() == lowDelay {
			qos.ResponseTime = location.LowDelay
		}
	}
	if class := f.Optional(6, "lcs-qos-class"); class.Present {
		qos.Class = location.BestEffort // also stands for unknown values
		if class.Number() == assured {
			qos.Class = location.Assured
		}
	}
	return qos, f.Optional(5, "velocityRequest").Flag()
}

// QoS writes an LCS-QoS, unless it would be empty.
func (w *Writer) QoS(n ber.Tag, qos location.QoS, velocity bool) {
	if qos == (location.QoS{}) && !velocity {
		return
	}
	start := w.Begin(n)
	if qos.Horizontal.Set {
		w.CheckRange("QoS.Horizontal", uint32(qos.Horizontal.Value), 0, maxAccuracyCode)
		w.Octets(0, byte(qos.Horizontal.Value))
	}
	w.Flag(1, qos.VerticalRequested)
	if qos.Vertical.Set {
		w.CheckRange("QoS.Vertical", uint32(qos.Vertical.Value), 0, maxAccuracyCode)
		w.Octets(2, byte(qos.Vertical.Value))
	}
	if qos.ResponseTime != location.ResponseTimeUnspecified {
		category := int64(delayTolerant)
		if qos.ResponseTime == location.LowDelay {
			category = lowDelay
		}
		responseTime := w.Begin(3)
		w.B = ber.AppendInt(w.B, ber.Enumerated, category)
		w.End(responseTime)
	}
	w.Flag(5, velocity)
	switch qos.Class {
	case location.Assured:
		w.Number(6, assured)
	case location.BestEffort:
		w.Number(6, bestEffort)
	}
	w.End(start)
}
