package nasloc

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

func decodeQoS(f field) (qos location.QoS, velocity bool) {
	if code := f.optional(0, "horizontal-accuracy"); code.present {
		qos.Horizontal = location.Some(location.HorizontalAccuracy(code.octet() & maxAccuracyCode))
	}
	qos.VerticalRequested = f.optional(1, "verticalCoordinateRequest").flag()
	if code := f.optional(2, "vertical-accuracy"); code.present {
		qos.Vertical = location.Some(location.VerticalAccuracy(code.octet() & maxAccuracyCode))
	}
	if responseTime := f.optional(3, "responseTime"); responseTime.present {
		category := responseTime.find(ber.Enumerated, "responseTimeCategory")
		if !category.present {
			category.mistyped(errMissing)
		}
		qos.ResponseTime = location.DelayTolerant // also stands for unknown values
		if category.number() == lowDelay {
			qos.ResponseTime = location.LowDelay
		}
	}
	if class := f.optional(6, "lcs-qos-class"); class.present {
		qos.Class = location.BestEffort // also stands for unknown values
		if class.number() == assured {
			qos.Class = location.Assured
		}
	}
	return qos, f.optional(5, "velocityRequest").flag()
}

func (w *writer) qos(n ber.Tag, qos location.QoS, velocity bool) {
	if qos == (location.QoS{}) && !velocity {
		return
	}
	start := w.begin(n)
	if qos.Horizontal.Set {
		w.checkRange("QoS.Horizontal", uint32(qos.Horizontal.Value), 0, maxAccuracyCode)
		w.octets(0, byte(qos.Horizontal.Value))
	}
	w.flag(1, qos.VerticalRequested)
	if qos.Vertical.Set {
		w.checkRange("QoS.Vertical", uint32(qos.Vertical.Value), 0, maxAccuracyCode)
		w.octets(2, byte(qos.Vertical.Value))
	}
	if qos.ResponseTime != location.ResponseTimeUnspecified {
		category := int64(delayTolerant)
		if qos.ResponseTime == location.LowDelay {
			category = lowDelay
		}
		responseTime := w.begin(3)
		w.b = ber.AppendInt(w.b, ber.Enumerated, category)
		w.end(responseTime)
	}
	w.flag(5, velocity)
	switch qos.Class {
	case location.Assured:
		w.number(6, assured)
	case location.BestEffort:
		w.number(6, bestEffort)
	}
	w.end(start)
}

// accuracyOf returns the part of a QoS that starts reporting in a UE. The response
// time does not apply, and only a UE sends the class.
func accuracyOf(qos location.QoS) location.QoS {
	return location.QoS{Horizontal: qos.Horizontal, VerticalRequested: qos.VerticalRequested, Vertical: qos.Vertical}
}
