package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"sort"
	"strings"

	"github.com/mmelcs/mmelcs/internal/base/sheet"
)

const (
	maxCells = 5_000_000
	// maxBad is how far the bad rows may outnumber the good.
	maxBad = 100_000
	// maxTitles is how many rows may stand above the table.
	maxTitles = 100
	// A file is refused once it has one ambiguous row for this many good ones.
	goodPerAmbiguous = 10
)

// Read reads a table as docs/reference/cells.md describes it. A row that it cannot use is
// a warning. A file that has no cells, or two readings, is an error.
func Read(in io.Reader) (*Table, error) { return readRadios(in, false) }

// ReadCS is Read, but keeps the rows of GSM and UMTS too.
func ReadCS(in io.Reader) (*Table, error) { return readRadios(in, true) }

func readRadios(in io.Reader, withCS bool) (*Table, error) {
	rows, err := sheet.NewReader(in)
	if err != nil {
		return nil, err
	}
	r := &reader{glossary: newGlossary(withCS), withCS: withCS, others: map[string]int{}}
	var row sheet.Row
	for {
		row, err = rows.Next()
		switch {
		case errors.Is(err, io.EOF):
			return r.finish()
		case err != nil:
			return nil, err
		case r.bad > r.cells.Len()+maxBad:
			return nil, fmt.Errorf("%w; more than %d rows are bad", r.firstBad, maxBad)
		case r.layout != nil:
			err = r.take(&row)
		default:
			if err = r.seek(&row); r.layout != nil {
				rows.Separator = row.Separator
			}
		}
		if err != nil {
			return nil, err
		}
	}
}

// A reader is the state of one Read.
type reader struct {
	glossary glossary
	withCS   bool
	layout   *layout // nil until the table starts
	above    preamble

	cells  list
	others map[string]int // how many rows each other radio has
	notes
	sawUnknownRadio, sawGuessedSAC bool

	firstBad, firstAmbiguous, firstBadNR error
	bad, ambiguous                       int
}

// A preamble is what stands above the table.
type preamble struct {
	rows []title
	// commented is a header that starts with #. It counts only if the rows fit it.
	commented     *layout
	commentedLine int
}

// A title is a row above the table, and the reason that the table does not start there.
type title struct {
	line, fields, known int
	wordy               bool
	fault               error
}

// seek looks for the start of the table.
func (r *reader) seek(row *sheet.Row) error {
	named, known := r.glossary.header(row)
	lack := named.lack()
	switch commented := r.above.commented; {
	case row.Hashed && lack == nil:
		r.above.commented, r.above.commentedLine = named, row.Line
		return nil
	case lack == nil:
		r.adopt(named, row.Line)
		return nil
	case commented != nil && (row.Width == commented.width || len(row.Fields) == commented.fields) && starts(commented, row) == nil:
		r.adopt(commented, r.above.commentedLine)
		return r.take(row)
	case row.Hashed:
		return nil
	}
	t := title{line: row.Line, fields: len(row.Fields), known: known, wordy: !strings.ContainsAny(row.Fields[0], "0123456789")}
	switch bare := positional(row); {
	case known >= 2:
		t.fault = lack
	case bare == nil:
		t.fault = fmt.Errorf("%d columns and no header; want a header, mcc,mnc,cell,latitude,longitude or cell,latitude,longitude", t.fields)
	default:
		if t.fault = starts(bare, row); t.fault == nil {
			return r.startBare(bare, row)
		}
	}
	if r.above.rows = append(r.above.rows, t); len(r.above.rows) > maxTitles {
		return r.above.fault()
	}
	return nil
}

// starts says why a row cannot be the first of a table with this layout.
func starts(l *layout, row *sheet.Row) error {
	rec := record{layout: l, row: row}
	if other, _ := otherRadio(rec.text(radio)); other != "" {
		return nil
	}
	_, err := rec.entry()
	return err
}

// startBare starts a table that has no header, unless it has one that was not understood.
func (r *reader) startBare(l *layout, row *sheet.Row) error {
	for _, t := range r.above.rows {
		if t.known >= 2 {
			return r.above.fault()
		}
		if t.wordy && t.fields == l.fields {
			return fmt.Errorf("line %d: a header must name the cell, latitude and longitude, and these titles are not known", t.line)
		}
		r.leaveOut(t.line, t.fault)
	}
	r.layout = l
	return r.take(row)
}

// fault explains a file with no table, by the row that looks most like a header.
func (p *preamble) fault() error {
	if len(p.rows) == 0 {
		return errors.New("the file holds no cells")
	}
	t := slices.MaxFunc(p.rows, func(a, b title) int { return cmp.Compare(max(a.known, 1), max(b.known, 1)) })
	return fmt.Errorf("line %d: %w", t.line, t.fault)
}

func (r *reader) adopt(l *layout, line int) {
	r.layout = l
	for _, doubt := range l.doubts {
		r.warn(line, "%s", doubt)
	}
}

// take reads a row of the table.
func (r *reader) take(row *sheet.Row) error {
	if row.Hashed && r.layout.uses(0) {
		return nil
	}
	rec := record{layout: r.layout, row: row}
	other, knownRadio := otherRadio(rec.text(radio))
	if kept := other == "" || other == radioNR || r.withCS && rec.csKind() != 0; !kept {
		r.others[other]++
		return nil
	}
	e, err := rec.entry()
	switch {
	case err != nil && other == radioNR:
		// Such rows must not cost an MME its table, however many they are.
		if r.others[other]++; r.others[other] == 1 {
			r.warn(row.Line, "this is the first NR row to be left out: %v", err)
			r.firstBadNR = fmt.Errorf("line %d: %w", row.Line, err)
		}
		return nil
	case row.Hashed && err != nil:
		if rec.text(latitude) != "" && rec.text(longitude) != "" && isNumbered(row.Fields[0]) {
			r.leaveOut(row.Line, err)
		}
		return nil
	case err != nil:
		// Files that were joined end to end each bring their header.
		if named, _ := r.glossary.header(row); named.lack() == nil {
			r.adopt(named, row.Line)
		} else {
			r.leaveOut(row.Line, err)
		}
		return nil
	case row.Hashed:
		if name := row.Fields[0]; name == "#" || strings.HasPrefix(name, "# ") {
			r.warn(row.Line, "the row is left out as a comment; if %.40q is a name, put it in quotes", name)
			return nil
		} else if !isNumbered(name) {
			rec.doubt(`%.40q is taken as a name; a comment has a space after its #`, name)
		}
		e.weight = hashed
	}
	if !knownRadio && !rec.isNR() && rec.csKind() == 0 && !r.sawUnknownRadio {
		r.sawUnknownRadio = true
		rec.doubt("%.40q is no known radio, so this row and others like it are taken as LTE", rec.text(radio))
	}
	if r.withCS && !r.sawGuessedSAC && rec.guessesSAC() {
		r.sawGuessedSAC = true
		rec.doubt("the low 16 bits of a UMTS cell are taken as its SAC, here and below; if they differ in your network, add the column sac")
	}
	for _, remark := range rec.remarks {
		r.warn(row.Line, "%s", remark)
	}
	return r.add(e)
}

// isNumbered reports whether a name is like "#1 Shaft".
func isNumbered(name string) bool { return len(name) > 1 && sheet.IsDigits(name[1:2]) }

func (r *reader) add(e entry) error {
	if r.cells.Len() == maxCells {
		return fmt.Errorf("the file has more than %d cells; keep only your networks' rows", maxCells)
	}
	r.cells.add(e)
	return nil
}

func (r *reader) leaveOut(line int, cause error) {
	r.warn(line, "the row is left out: %v", cause)
	if r.bad++; r.firstBad == nil {
		r.firstBad = fmt.Errorf("line %d: %w", line, cause)
	}
	if errors.Is(cause, errBareCommas) || errors.Is(cause, errBareHex) {
		if r.ambiguous++; r.firstAmbiguous == nil {
			r.firstAmbiguous = fmt.Errorf("line %d: %w", line, cause)
		}
	}
}

func (r *reader) finish() (*Table, error) {
	switch {
	case r.layout == nil:
		return nil, r.above.fault()
	case r.ambiguous > 0 && r.ambiguous*goodPerAmbiguous >= r.cells.Len():
		return nil, r.firstAmbiguous
	case r.cells.Len() == 0 && r.firstBad != nil:
		return nil, fmt.Errorf("%w; no row gives a cell", r.firstBad)
	case r.cells.Len() == 0 && r.firstBadNR != nil:
		return nil, fmt.Errorf("%w; no row gives a cell", r.firstBadNR)
	case r.cells.Len() == 0 && r.others[radioGSM]+r.others[radioUMTS] > 0:
		return nil, fmt.Errorf("the file holds no cells of LTE or NR, but only %s; for an MSC, use smlc.OpenCS or lcslab cells --cs", tally(r.others))
	case r.cells.Len() == 0 && len(r.others) > 0:
		return nil, fmt.Errorf("the file holds no cells of LTE or NR, but only %s", tally(r.others))
	case r.cells.Len() == 0:
		return nil, errors.New("the file holds no cells")
	}
	sort.Sort(&r.cells)
	if err := r.mergeRepeats(&r.cells); err != nil {
		return nil, err
	}
	warnings := r.list()
	if len(r.others) > 0 {
		warnings = append(warnings, "rows of other radios are left out: "+tally(r.others))
	}
	entries := r.cells // A copy, so that the table does not keep the reader.
	return &Table{entries: &entries, Warnings: warnings}, nil
}
