package table

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/mmelcs/mmelcs/location"
)

// Read reads rows of mcc,mnc,cell,latitude,longitude,azimuth,range below a header.
func Read(in io.Reader) (*Table, error) {
	rows, err := csv.NewReader(in).ReadAll()
	if err != nil {
		return nil, err
	}
	var cells []Cell
	for i, row := range rows {
		if len(row) < 5 {
			return nil, fmt.Errorf("line %d: too few columns", i+1)
		}
		if row[0] == "mcc" {
			continue
		}
		var c Cell
		err := c.ID.UnmarshalText([]byte(row[0] + "-" + row[1] + "/" + row[2]))
		for j, target := range []*float64{&c.Site.Latitude, &c.Site.Longitude, &c.Azimuth.Value, &c.Range} {
			if err == nil && 3+j < len(row) && row[3+j] != "" {
				*target, err = strconv.ParseFloat(row[3+j], 64)
			}
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", i+1, err)
		}
		if len(row) > 5 && row[5] != "" {
			c.Azimuth = location.Some(c.Azimuth.Value)
		}
		cells = append(cells, c)
	}
	if len(cells) == 0 {
		return nil, errors.New("the file holds no cells")
	}
	return New(cells)
}
