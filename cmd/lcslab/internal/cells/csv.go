package cells

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/mmelcs/mmelcs/location"
)

const maxFile = 64 << 20

// layout gives the column of each value. Without mcc and mnc, which are then -1,
// the cell names its PLMN.
type layout struct{ mcc, mnc, cell, latitude, longitude, width int }

// ReadCSV reads rows of "mcc,mnc,cell,latitude,longitude" or "cell,latitude,longitude",
// or of the columns that a header names. An error names its line.
func ReadCSV(in io.Reader) (Table, error) {
	text, err := readText(in)
	if err != nil {
		return nil, err
	}
	rows := csv.NewReader(strings.NewReader(text))
	rows.Comma, rows.Comment, rows.FieldsPerRecord = separator(text), '#', -1
	rows.TrimLeadingSpace = rows.Comma != '\t'
	table := Table{}
	var columns layout
	for {
		row, err := rows.Read()
		switch {
		case errors.Is(err, io.EOF) && len(table) == 0:
			return nil, errors.New("the file holds no cells")
		case errors.Is(err, io.EOF):
			return table, nil
		case err != nil:
			return nil, err
		}
		if row = trim(row); len(row) == 0 {
			continue
		}
		isHeader := false
		if columns.width == 0 {
			columns, isHeader, err = layoutOf(row)
		}
		if err == nil && !isHeader {
			err = columns.add(table, row)
		}
		if err != nil {
			line, _ := rows.FieldPos(0)
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
	}
}

// readText returns the file in UTF-8, with plain line ends.
func readText(in io.Reader) (string, error) {
	raw, err := io.ReadAll(io.LimitReader(in, maxFile+1))
	fallback := unicode.UTF8
	switch {
	case err != nil:
		return "", err
	case len(raw) > maxFile:
		return "", fmt.Errorf("the file is larger than %d MiB", maxFile>>20)
	case bytes.HasPrefix(raw, []byte("PK\x03\x04")):
		return "", errors.New("this is a workbook or an archive; save it as CSV")
	case bytes.IndexByte(raw, 0) == 0:
		fallback = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case bytes.IndexByte(raw, 0) == 1:
		fallback = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	}
	decoded, _, err := transform.Bytes(unicode.BOMOverride(fallback.NewDecoder()), raw)
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(decoded))
	if strings.HasPrefix(text, "sep=") { // Excel's hint; the rows show the separator too.
		text = "#" + text
	}
	return text, err
}

// separator judges by the first row. A comma comes last, as it may be a decimal mark.
func separator(text string) rune {
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		for _, r := range ";\t" {
			if strings.Count(line, string(r)) >= 2 {
				return r
			}
		}
		break
	}
	return ','
}

// trim removes spaces, and the empty columns with which a spreadsheet pads a row.
func trim(row []string) []string {
	for i := range row {
		row[i] = strings.TrimSpace(row[i])
	}
	for len(row) > 0 && row[len(row)-1] == "" {
		row = row[:len(row)-1]
	}
	return row
}

func layoutOf(row []string) (columns layout, isHeader bool, err error) {
	find := func(names ...string) int {
		plain := strings.NewReplacer(" ", "", "_", "", "-", "")
		return slices.IndexFunc(row, func(title string) bool { return slices.Contains(names, plain.Replace(strings.ToLower(title))) })
	}
	columns = layout{
		find("mcc"), find("mnc", "net"), find("cell", "cellid", "eci", "ecgi"),
		find("latitude", "lat"), find("longitude", "lon", "long", "lng"), len(row),
	}
	switch {
	case min(columns.cell, columns.latitude, columns.longitude) >= 0 && (columns.mcc < 0) == (columns.mnc < 0):
		return columns, true, nil
	case !strings.ContainsAny(row[0], "0123456789"):
		return columns, true, errors.New("a header must name cell, latitude and longitude, and both or neither of mcc and mnc")
	case len(row) == 3:
		return layout{-1, -1, 0, 1, 2, 3}, false, nil
	case len(row) == 5:
		return layout{0, 1, 2, 3, 4, 5}, false, nil
	}
	return columns, false, fmt.Errorf("%d columns; want mcc,mnc,cell,latitude,longitude or cell,latitude,longitude", len(row))
}

func (l layout) add(table Table, row []string) error {
	// A row that is too wide may hold decimal commas, which would shift its values.
	if len(row) > l.width || len(row) <= max(l.mcc, l.mnc, l.cell, l.latitude, l.longitude) {
		return fmt.Errorf("%d columns, where the first row has %d", len(row), l.width)
	}
	name := row[l.cell]
	if l.mcc >= 0 {
		plmn := location.PLMN{MCC: restoreZeros(row[l.mcc], 3), MNC: restoreZeros(row[l.mnc], 2)}
		if err := plmn.Validate(); err != nil {
			return err
		}
		name = plmn.String() + "/" + name
	}
	cell, err := parseCell(name)
	if err != nil {
		return err
	}
	position, err := parseCoordinates(row[l.latitude], row[l.longitude])
	if err != nil {
		return err
	}
	if earlier, listed := table[cell]; listed && earlier != position {
		return fmt.Errorf("cell %v is listed above with another position", cell)
	}
	table[cell] = position
	return nil
}

// restoreZeros undoes a spreadsheet's turning 001 and 01 into 1.
func restoreZeros(digits string, length int) string {
	if digits == "" {
		return ""
	}
	return strings.Repeat("0", max(0, length-len(digits))) + digits
}
