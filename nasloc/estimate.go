package nasloc

import (
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/location"
)

// basicShapes are those of Ext-GeographicalInformation (TS 29.002 17.7.13),
// which every UE takes.
const basicShapes location.ShapeSet = 1<<location.Point | 1<<location.Circle | 1<<location.Ellipse |
	1<<location.Ellipsoid | 1<<location.Arc

const maxShape, minVelocity, maxVelocity = 91, 4, 7

// decodeMOLRResult reads an LCS-MOLRRes.
func decodeMOLRResult(f field) (location.Shape, location.Velocity) {
	estimate := f.optional(0, "locationEstimate").basicShape()
	if estimate.IsZero() {
		estimate = f.optional(2, "add-LocationEstimate").shape()
	}
	return estimate, f.optional(3, "velocityEstimate").velocity()
}

func (w *writer) molrResult(estimate location.Shape, velocity location.Velocity) {
	if basicShapes.Has(estimate.Kind()) {
		w.shape(0, estimate)
	} else {
		w.shape(2, estimate)
	}
	w.velocity(3, velocity)
}

func (f field) shape() location.Shape {
	if !f.present {
		return location.Shape{}
	}
	shape, err := location.ParseShape(f.octets(1, maxShape))
	if err != nil {
		f.unexpected(err)
	}
	return shape
}

func (f field) basicShape() location.Shape {
	shape := f.shape()
	if !shape.IsZero() && !basicShapes.Has(shape.Kind()) {
		f.unexpected(fmt.Errorf("the shape %v is not allowed here", shape.Kind()))
	}
	return shape
}

func (w *writer) shape(n ber.Tag, shape location.Shape) {
	if !shape.IsZero() {
		var room [maxShape]byte
		w.octets(n, shape.AppendOctets(room[:0])...)
	}
}

func (f field) velocity() location.Velocity {
	if !f.present {
		return location.Velocity{}
	}
	velocity, err := location.ParseVelocity(f.octets(minVelocity, maxVelocity))
	if err != nil {
		f.unexpected(err)
	}
	return velocity
}

func (w *writer) velocity(n ber.Tag, velocity location.Velocity) {
	if !velocity.IsZero() {
		var room [maxVelocity]byte
		w.octets(n, velocity.AppendOctets(room[:0])...)
	}
}
