package maptype

import (
	"fmt"

	"github.com/mmelcs/mmelcs/internal/wire/ber"
	"github.com/mmelcs/mmelcs/location"
)

// BasicShapes are those of Ext-GeographicalInformation (TS 29.002 17.7.13),
// which every UE takes.
const BasicShapes location.ShapeSet = 1<<location.Point | 1<<location.Circle | 1<<location.Ellipse |
	1<<location.Ellipsoid | 1<<location.Arc

const maxShape, minVelocity, maxVelocity = 91, 4, 7

// Shape reads an Add-GeographicalInformation.
func (f Field) Shape() location.Shape {
	if !f.Present {
		return location.Shape{}
	}
	shape, err := location.ParseShape(f.Octets(1, maxShape))
	if err != nil {
		f.Unexpected(err)
	}
	return shape
}

// BasicShape reads an Ext-GeographicalInformation.
func (f Field) BasicShape() location.Shape {
	shape := f.Shape()
	if !shape.IsZero() && !BasicShapes.Has(shape.Kind()) {
		f.Unexpected(fmt.Errorf("the shape %v is not allowed here", shape.Kind()))
	}
	return shape
}

// Shape writes an estimate, if there is one.
func (w *Writer) Shape(n ber.Tag, shape location.Shape) {
	if !shape.IsZero() {
		var room [maxShape]byte
		w.Octets(n, shape.AppendOctets(room[:0])...)
	}
}

// Velocity reads a VelocityEstimate.
func (f Field) Velocity() location.Velocity {
	if !f.Present {
		return location.Velocity{}
	}
	velocity, err := location.ParseVelocity(f.Octets(minVelocity, maxVelocity))
	if err != nil {
		f.Unexpected(err)
	}
	return velocity
}

// Velocity writes a VelocityEstimate, if there is one.
func (w *Writer) Velocity(n ber.Tag, velocity location.Velocity) {
	if !velocity.IsZero() {
		var room [maxVelocity]byte
		w.Octets(n, velocity.AppendOctets(room[:0])...)
	}
}
