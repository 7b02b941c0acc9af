package table

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/mmelcs/mmelcs/internal/base/sheet"
	"github.com/mmelcs/mmelcs/location"
)

// errBareCommas casts doubt on the whole file, whose other rows may be shifted unseen.
var errBareCommas = errors.New("decimal commas seem to have split the numbers, so put them in quotes or part the columns with semicolons")

// A record is a row, seen through the file's layout.
type record struct {
	*layout
	row *sheet.Row
	// remarks are about a row that gives a cell all the same.
	remarks []string
}

func (r *record) text(of role) string { return r.row.Field(r.columns[of].index) }

func (r *record) doubt(format string, args ...any) {
	r.remarks = append(r.remarks, fmt.Sprintf(format, args...))
}

// entry reads the row as a cell.
func (r *record) entry() (entry, error) {
	if err := r.checkWidth(); err != nil {
		return entry{}, err
	}
	id, shortened, err := r.identity()
	if err != nil {
		return entry{}, err
	}
	c := Cell{ID: id}
	if c.Site.Latitude, err = northward.parse(r.text(latitude), r.text(northSouth)); err == nil {
		c.Site.Longitude, err = eastward.parse(r.text(longitude), r.text(eastWest))
	}
	switch {
	case err != nil && r.seemsSplit():
		return entry{}, fmt.Errorf("%w: %w", err, errBareCommas)
	case err != nil:
		return entry{}, err
	case c.Site == location.Coordinates{}:
		return entry{}, errors.New("the position 0, 0 stands for one that is not known")
	case r.seemsSplit():
		r.doubt("the position is taken as whole degrees, but check that decimal commas have not split it")
	}
	c.Azimuth, c.Beamwidth, c.Range = r.angle(azimuth, "azimuth", -360), r.angle(beamwidth, "beamwidth", 0).Value, r.metres()
	if c.Beamwidth == 360 || strings.EqualFold(r.text(beamwidth), "omni") {
		c.Azimuth = location.Optional[float64]{} // Planning tools give such a cell the azimuth 0.
	}
	e := pack(&c, r.row.Line)
	e.shortened, e.weight = shortened, listed
	if r.has(samples) && id.Kind != location.UTRANCell { // Two rows of one service area are two cells.
		n, _ := strconv.ParseUint(r.text(samples), 10, 32)
		e.weight += uint16(min(n, math.MaxUint16-listed))
	}
	return e, nil
}

// checkWidth refuses a row with a separator too many, whose values may have shifted.
func (r *record) checkWidth() error {
	n := len(r.row.Fields)
	switch {
	case r.row.Width > r.fields && (n > r.fields || r.row.Width > r.width) && r.seemsSplit():
		return fmt.Errorf("%d columns, where the first row has %d: %w", r.row.Width, r.fields, errBareCommas)
	case n > r.fields && r.row.Width != r.width, n == 1:
		return fmt.Errorf("%d columns, where the first row has %d", n, r.fields)
	}
	return nil
}

// seemsSplit reports whether the position reads like 48,8584,2,2945.
func (r *record) seemsSplit() bool {
	if r.row.Separator != ',' {
		return false
	}
	first := min(r.columns[latitude].index, r.columns[longitude].index)
	for i := range 4 {
		field := r.row.Field(first + i)
		if i%2 == 0 && field != "" && field[0] == '-' {
			field = field[1:]
		}
		if !sheet.IsDigits(field) {
			return false
		}
	}
	return true
}
