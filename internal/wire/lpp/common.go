package lpp

import (
	"time"

	"github.com/mmelcs/mmelcs/location"
)

// The common IEs of location information (TS 37.355 6.4.2).

const (
	estimateRequired, measurementsRequired = 0, 1
	positionMethodFailure                  = 2
	// wishedConfidence goes with an accuracy, for which the core network gives none.
	wishedConfidence = 68
	// gnssSources are a-gnss and ha-gnss in LocationSource.
	gnssSources = 1<<0 | 1<<5
)

func (r *reader) commonRequest(m *Message) {
	r.sequence("CommonIEsRequestLocationInformation", 7, func(has presence) {
		r.Index("locationInformationType", 4)
		if has[0] {
			r.sequence("triggeredReporting", 0, func(presence) { r.Bits("triggeredReporting", 1+8) })
		}
		if has[1] {
			r.skipIf(r.Bool("periodicalReporting"), "reportingAmount", 3)
			r.Bits("reportingInterval", 4)
		}
		if has[2] {
			r.Index("additionalInformation", 2)
		}
		if has[3] {
			r.qos(&m.Wish)
		}
		if has[4] {
			r.Index("environment", 3)
		}
		r.estimateTypes(has[5], has[6])
	})
}

func (r *reader) estimateTypes(coordinates, velocities bool) {
	if coordinates {
		r.sequence("locationCoordinateTypes", 0, func(presence) { r.Bits("locationCoordinateTypes", 7) })
	}
	if velocities {
		r.sequence("velocityTypes", 0, func(presence) { r.Bits("velocityTypes", 4) })
	}
}

func (r *reader) qos(wish *Wish) {
	r.sequence("qos", 3, func(has presence) {
		if has[0] {
			wish.Horizontal = location.Some(location.HorizontalAccuracy(r.accuracy()))
		}
		wish.WithAltitude = r.Bool("verticalCoordinateRequest")
		if has[1] {
			wish.Vertical = location.Some(location.VerticalAccuracy(r.accuracy()))
		}
		if has[2] {
			r.sequence("responseTime", 0, func(presence) { wish.Within = time.Duration(r.Int("time", 1, 128)) * time.Second })
		}
		wish.WithVelocity = r.Bool("velocityRequest")
	})
}

func (r *reader) accuracy() (code int64) {
	r.sequence("accuracy", 0, func(presence) {
		code = r.Int("accuracy", 0, 127)
		r.Int("confidence", 0, 100)
	})
	return code
}

func (w *writer) commonRequest(m *Message) {
	w.sequence(false, false, false, true, false, false, false) // only the QoS
	if m.GNSS {
		w.Index("locationInformationType", estimateRequired, 4)
	} else {
		w.Index("locationInformationType", measurementsRequired, 4)
	}
	w.sequence(m.Horizontal.Set, m.Vertical.Set, m.Within > 0)
	if m.Horizontal.Set {
		w.accuracy(int64(m.Horizontal.Value))
	}
	w.Bool(m.WithAltitude)
	if m.Vertical.Set {
		w.accuracy(int64(m.Vertical.Value))
	}
	if m.Within > 0 {
		w.sequence()
		w.Int("responseTime", min(max(int64(m.Within/time.Second), 1), 128), 1, 128)
	}
	w.Bool(m.WithVelocity)
}

func (w *writer) accuracy(code int64) {
	w.sequence()
	w.Int("accuracy", min(code, 127), 0, 127)
	w.Int("confidence", wishedConfidence, 0, 100)
}

func (r *reader) commonReport(m *Message) {
	const name = "CommonIEsProvideLocationInformation"
	extended, has := r.Bool(name), r.presence(name, 3)
	if has[0] {
		m.Shape = r.shape()
	}
	if has[1] {
		m.Velocity = r.velocity()
	}
	if has[2] {
		r.sequence("locationError", 0, func(presence) { r.Index("locationfailurecause", 4) })
		m.Failed = true
	}
	if !extended {
		return
	}
	r.Additions(name, func(group int, value []byte) {
		const earlyFix, source, segmentation = 0, 1, 2
		r.within(name, value, func(r *reader) {
			switch group {
			case earlyFix, segmentation:
				m.More = r.Bool(name) && r.Bool("moreMessagesOnTheWay") || m.More
			case source:
				if r.presence(name, 2)[0] {
					sources := r.flags("locationSource", 16)
					m.OtherSource = sources != 0 && sources&gnssSources == 0
				}
			}
		})
	})
}

func (w *writer) commonReport(m *Message) {
	w.sequence(!m.Shape.IsZero(), !m.Velocity.IsZero(), m.Failed)
	if !m.Shape.IsZero() {
		w.shape(m.Shape)
	}
	if !m.Velocity.IsZero() {
		w.velocity(m.Velocity.Motion())
	}
	if m.Failed {
		w.sequence()
		w.Index("locationfailurecause", positionMethodFailure, 4)
	}
}

// The index of a Velocity is its type in TS 23.032 8.6, which is these two bits.
const withVertical, withUncertainty = 1, 2

func (r *reader) velocity() location.Velocity {
	kind := r.choice("velocityEstimate", 4)
	if kind >= 4 {
		return location.Velocity{}
	}
	motion := location.Motion{Bearing: int(r.Int("bearing", 0, 359)), Speed: int(r.Int("horizontalSpeed", 0, 2047))}
	if kind&withVertical != 0 {
		downward := r.Bool("verticalDirection")
		if motion.VerticalSpeed = location.Some(int(r.Bits("verticalSpeed", 8))); downward {
			motion.VerticalSpeed.Value *= -1
		}
	}
	if kind&withUncertainty != 0 {
		motion.Uncertainty = location.Some(int(r.Bits("uncertaintySpeed", 8)))
	}
	if kind == withVertical|withUncertainty {
		motion.VerticalUncertainty = int(r.Bits("verticalUncertaintySpeed", 8))
	}
	velocity, err := location.NewVelocity(motion)
	if err != nil || r.Err() != nil {
		return location.Velocity{}
	}
	return velocity
}

func (w *writer) velocity(motion location.Motion) {
	vertical, uncertainty := motion.VerticalSpeed, motion.Uncertainty
	w.bools(false, uncertainty.Set, vertical.Set)
	w.Int("bearing", int64(motion.Bearing), 0, 359)
	w.Int("horizontalSpeed", int64(motion.Speed), 0, 2047)
	if vertical.Set {
		w.Bool(vertical.Value < 0)
		w.Octets(byte(max(vertical.Value, -vertical.Value)))
	}
	if uncertainty.Set {
		w.Octets(byte(uncertainty.Value))
	}
	if vertical.Set && uncertainty.Set {
		w.Octets(byte(motion.VerticalUncertainty))
	}
}
