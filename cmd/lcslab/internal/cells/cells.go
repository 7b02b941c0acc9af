// Package cells reads the positions that flags give to cells.
package cells

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/mmelcs/mmelcs/location"
)

// Table says where each cell is.
type Table map[location.Cell]location.Coordinates

// Set adds or replaces a cell, from text like "001-01/0x0019B01=48.8584,2.2945".
func (t Table) Set(text string) error {
	name, place, found := strings.Cut(text, "=")
	if !found {
		return errors.New("want CELL=LATITUDE,LONGITUDE, such as 001-01/0x0019B01=48.8584,2.2945")
	}
	cell, err := parseCell(strings.TrimSpace(name))
	if err != nil {
		return err
	}
	position, err := ParsePosition(place)
	if err == nil {
		t[cell] = position
	}
	return err
}

// ParsePosition reads "LATITUDE,LONGITUDE" in degrees.
func ParsePosition(text string) (location.Coordinates, error) {
	parts := strings.Split(text, ",")
	if len(parts) != 2 {
		return location.Coordinates{}, errors.New("want LATITUDE,LONGITUDE in degrees, such as 48.8584,2.2945")
	}
	return parseCoordinates(parts[0], parts[1])
}

func parseCell(text string) (cell location.Cell, err error) {
	if err = cell.UnmarshalText([]byte(text)); err == nil && cell.IsZero() {
		err = errors.New("the cell is missing")
	}
	return cell, err
}

func parseCoordinates(latitude, longitude string) (c location.Coordinates, err error) {
	if c.Latitude, err = parseDegrees("latitude", latitude, 90); err == nil {
		c.Longitude, err = parseDegrees("longitude", longitude, 180)
	}
	return c, err
}

// parseDegrees also takes a decimal comma and a typeset minus sign.
func parseDegrees(name, text string, limit float64) (float64, error) {
	plain := strings.Replace(strings.Replace(strings.TrimSpace(text), ",", ".", 1), "−", "-", 1)
	degrees, err := strconv.ParseFloat(plain, 64)
	if err != nil || math.IsNaN(degrees) || math.Abs(degrees) > limit {
		return 0, fmt.Errorf("%s %.40q is not a number of degrees from -%v to %[3]v", name, text, limit)
	}
	return degrees, nil
}
