// Package drive reads the measurements of a drive test, and scores estimates against the
// true positions.
package drive

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mmelcs/mmelcs/internal/base/sheet"
	"github.com/mmelcs/mmelcs/location"
	"github.com/mmelcs/mmelcs/smlc"
)

const (
	// A handset's timing advance counts up to 1282 steps of 16 Ts (TS 36.213 4.2.3).
	metresPerStep = 16 * 299_792_458.0 / (15_000 * 2048) / 2
	maxSteps      = 1282
	// unavailable is what Android reports when it has no timing advance.
	unavailable = math.MaxInt32
)

// Sample is one row.
type Sample struct {
	Line int
	Cell location.Cell
	// Shortened says that the MNC may have lost a leading zero.
	Shortened   bool
	Measurement smlc.Measurement
	Truth       location.Optional[location.Coordinates]
	// Fault says why the row cannot be used.
	Fault error
}

// Reader reads samples in turn.
type Reader struct {
	rows                                                  *sheet.Reader
	width                                                 int
	mcc, mnc, cell, advance, bearing, latitude, longitude int
}

// NewReader reads up to the header.
func NewReader(in io.Reader) (*Reader, error) {
	rows, err := sheet.NewReader(in)
	for err == nil {
		var row sheet.Row
		if row, err = rows.Next(); err != nil {
			break
		}
		find := func(names ...string) int {
			return slices.IndexFunc(row.Fields, func(title string) bool { return slices.Contains(names, sheet.Name(title)) })
		}
		r := &Reader{
			rows: rows, width: row.Width,
			mcc: find("mcc"), mnc: find("mnc", "net"), cell: find("cell", "cellid", "eci", "ci"),
			advance: find("timingadvance", "ta"), bearing: find("bearing"),
			latitude: find("latitude", "lat"), longitude: find("longitude", "lon", "long", "lng"),
		}
		if min(r.mcc, r.mnc, r.cell, r.advance) >= 0 {
			rows.Separator = row.Separator
			return r, nil
		}
	}
	if errors.Is(err, io.EOF) {
		err = errors.New("no header names mcc, mnc, cell and timing_advance")
	}
	return nil, err
}

// Next returns the next sample, or io.EOF. A bad row is a sample with a Fault.
func (r *Reader) Next() (Sample, error) {
	for {
		row, err := r.rows.Next()
		if err != nil {
			return Sample{}, err
		}
		sample := Sample{Line: row.Line}
		if sample.Fault = r.parse(&row, &sample); !row.Hashed || sample.Fault == nil {
			return sample, nil
		}
	}
}

func (r *Reader) parse(row *sheet.Row, s *Sample) error {
	if len(row.Fields) > r.width {
		return fmt.Errorf("%d columns, where the header has %d", len(row.Fields), r.width)
	}
	mnc := digits(row.Field(r.mnc), 1)
	s.Shortened = len(mnc) == 1 || len(mnc) == 2 && mnc[0] != '0'
	name := digits(row.Field(r.mcc), 3) + "-" + digits(mnc, 2) + "/" + digits(row.Field(r.cell), 1)
	if err := s.Cell.UnmarshalText([]byte(name)); err != nil {
		return err
	}
	if text := row.Field(r.advance); text != "" && text != strconv.Itoa(unavailable) {
		steps, valid := sheet.Number(text)
		if !valid || steps < 0 || steps > maxSteps {
			return fmt.Errorf("timing advance %.40q is not a number from 0 to %d", text, maxSteps)
		}
		s.Measurement.Distance = location.Some(steps * metresPerStep)
	}
	if text := row.Field(r.bearing); text != "" {
		degrees, valid := sheet.Number(text)
		if !valid || math.Abs(degrees) > 360 {
			return fmt.Errorf("bearing %.40q is not a number of degrees", text)
		}
		s.Measurement.Bearing = location.Some(degrees)
	}
	// A row with no usable true position still gets its estimate, but is not scored.
	latitude, hasLatitude := sheet.Number(row.Field(r.latitude))
	longitude, hasLongitude := sheet.Number(row.Field(r.longitude))
	if hasLatitude && hasLongitude && math.Abs(latitude) <= 90 && math.Abs(longitude) <= 180 {
		s.Truth = location.Some(location.Coordinates{Latitude: latitude, Longitude: longitude})
	}
	return nil
}

// digits undoes what a spreadsheet does to a whole number, and leaves other text alone.
func digits(text string, length int) string {
	if plain, whole := sheet.Digits(text); whole {
		return strings.Repeat("0", max(0, length-len(plain))) + plain
	}
	return text
}
