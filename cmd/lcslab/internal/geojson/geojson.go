// Package geojson writes a location estimate as an RFC 7946 Feature.
package geojson

import (
	"encoding/json"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/slg"
)

type feature struct {
	Type       string     `json:"type"`
	Geometry   *geometry  `json:"geometry"`
	Properties properties `json:"properties"`
}

type geometry struct {
	Type string `json:"type"`
	// Coordinates is nested as deeply as Type says.
	Coordinates any        `json:"coordinates,omitempty"`
	Geometries  []geometry `json:"geometries,omitempty"`
}

// properties are flat, as GIS programs show them in a table.
type properties struct {
	MME                 string                    `json:"mme"`
	Cell                location.Cell             `json:"cell,omitzero"`
	Shape               string                    `json:"shape,omitzero"`
	Octets              location.Shape            `json:"gad,omitzero"`
	Uncertainty         float64                   `json:"uncertainty_m,omitzero"`
	SemiMinor           float64                   `json:"semi_minor_m,omitzero"`
	InnerRadius         float64                   `json:"inner_radius_m,omitzero"`
	AltitudeUncertainty float64                   `json:"altitude_uncertainty_m,omitzero"`
	Confidence          int                       `json:"confidence_percent,omitzero"`
	Accuracy            location.Fulfilment       `json:"accuracy,omitzero"`
	Age                 location.Optional[uint32] `json:"age_minutes,omitzero"`
	Speed               location.Optional[int]    `json:"speed_kmh,omitzero"`
	Bearing             location.Optional[int]    `json:"bearing_deg,omitzero"`
	CivicAddress        string                    `json:"civic_address,omitzero"`
}

// Marshal returns the answer as one Feature on one line. Its geometry is null
// without an estimate, a Point without an area, and otherwise a collection of both.
func Marshal(answer *slg.ProvideLocationAnswer) ([]byte, error) {
	fix := answer.Answer.Fix
	f := feature{Type: "Feature", Properties: properties{
		MME: answer.OriginHost, Cell: answer.Answer.Cell,
		Accuracy: fix.Accuracy, Age: answer.AgeMinutes, CivicAddress: fix.CivicAddress,
	}}
	p := &f.Properties
	if !fix.Shape.IsZero() {
		g := fix.Shape.Geometry()
		f.Geometry = geometryOf(g)
		p.Shape, p.Octets, p.Confidence = g.Kind.String(), fix.Shape, g.Confidence
		p.Uncertainty, p.SemiMinor = round(g.Uncertainty, 1e3), round(g.SemiMinor, 1e3)
		p.InnerRadius, p.AltitudeUncertainty = g.InnerRadius, round(g.AltitudeUncertainty, 1e3)
	}
	if !fix.Velocity.IsZero() {
		motion := fix.Velocity.Motion()
		p.Speed, p.Bearing = location.Some(motion.Speed), location.Some(motion.Bearing)
	}
	text, err := json.Marshal(f)
	return lab.EscapeJSON(text), err
}

func geometryOf(g location.Geometry) *geometry {
	centre := []float64{round(g.Longitude, perDegree), round(g.Latitude, perDegree)}
	if g.Kind.HasAltitude() {
		centre = append(centre, g.Altitude)
	}
	point := geometry{Type: "Point", Coordinates: centre}
	polygons := flatten(outline(g))
	if len(polygons) == 0 {
		return &point
	}
	area := geometry{Type: "Polygon", Coordinates: polygons[0]}
	if len(polygons) > 1 {
		area = geometry{Type: "MultiPolygon", Coordinates: polygons}
	}
	return &geometry{Type: "GeometryCollection", Geometries: []geometry{point, area}}
}
