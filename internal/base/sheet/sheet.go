// Package sheet reads rows of delimited text as people and spreadsheets save them: packed
// or not, and with any usual encoding, line end and separator. It does not use
// encoding/csv, which either refuses the quote in 51'38" or lets a stray quote swallow the
// rows below it in silence.
package sheet

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/width"
)

// fullWidthLead starts, in UTF-8, the wide digits that East Asian keyboards type.
const fullWidthLead = 0xef

// Row is a row that is not empty.
type Row struct {
	// Line is where the row starts, counted from 1.
	Line int
	// Fields have no spaces round them, and the last is not empty. The next row reuses
	// the slice.
	Fields []string
	// Width also counts the empty fields at the end.
	Width     int
	Separator byte
	// Hashed says that the line starts with #, as a comment does.
	Hashed bool
}

// Field returns the field in a column, or "" if the row has no such column.
func (r *Row) Field(column int) string {
	if column < 0 || column >= len(r.Fields) {
		return ""
	}
	return r.Fields[column]
}

// Reader reads a file's rows in turn, and holds only one at a time.
type Reader struct {
	// Separator parts the fields. While it is zero, each line is judged by itself, since
	// a title may have other punctuation than the table below it.
	Separator byte

	lines  *bufio.Scanner
	line   int
	fields []string
	// rowBytes counts all the lines of the row that is being read.
	rowBytes int
}

// NewReader refuses a file that is plainly not text.
func NewReader(in io.Reader) (*Reader, error) {
	plain, err := text(in)
	if err != nil {
		return nil, err
	}
	lines := bufio.NewScanner(plain)
	lines.Buffer(make([]byte, 64<<10), maxRow)
	lines.Split(splitLines)
	return &Reader{lines: lines}, nil
}

// Next returns the next row, or io.EOF. After any error, the rest cannot be read.
func (r *Reader) Next() (Row, error) {
	for {
		r.rowBytes = 0
		line, err := r.nextLine()
		if err != nil {
			return Row{}, err
		}
		line = strings.TrimPrefix(line, "\ufeff")
		if r.line == 1 && len(line) <= len(`"sep=;"`) && strings.Contains(line, "sep=") {
			continue // This is Excel's hint, but the rows show the separator too.
		}
		row := Row{Line: r.line, Separator: r.Separator, Hashed: strings.HasPrefix(strings.TrimLeft(line, " "), "#")}
		if row.Separator == 0 {
			row.Separator = separatorOf(line)
		}
		if err := r.split(line, &row); err != nil {
			return Row{}, err
		}
		for row.Fields, row.Width = r.fields, len(r.fields); len(row.Fields) > 0; row.Fields = row.Fields[:len(row.Fields)-1] {
			if row.Fields[len(row.Fields)-1] != "" {
				return row, nil
			}
		}
	}
}

func (r *Reader) nextLine() (string, error) {
	r.line++
	more := r.lines.Scan()
	r.rowBytes += len(r.lines.Bytes()) + 1
	switch err := r.lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return "", fmt.Errorf("line %d is longer than %d MiB", r.line, maxRow>>20)
	case err != nil:
		return "", err
	case !more:
		return "", io.EOF
	case r.line > maxLines:
		return "", fmt.Errorf("the file has more than %d lines", maxLines)
	case utf8.Valid(r.lines.Bytes()):
		return r.lines.Text(), nil
	}
	return charmap.Windows1252.NewDecoder().String(r.lines.Text())
}

// separatorOf tries the comma last, as it may be a decimal mark.
func separatorOf(line string) byte {
	commas := strings.Count(line, ",")
	for _, separator := range []byte(";\t|") {
		n := strings.Count(line, string(separator))
		if n > commas || n >= 2 && (separator != '|' || n == commas) {
			return separator
		}
	}
	return ','
}

func (r *Reader) split(rest string, row *Row) (err error) {
	r.fields = r.fields[:0]
	if !strings.Contains(rest, `"`) && strings.IndexByte(rest, fullWidthLead) < 0 { // as nearly all rows are
		start := 0
		for i := range len(rest) + 1 {
			if i == len(rest) || rest[i] == row.Separator {
				r.fields, start = append(r.fields, strings.TrimSpace(rest[start:i])), i+1
			}
		}
		return nil
	}
	separator := string(rune(row.Separator))
	for more := true; more; {
		var quoted, field string
		// Excel keeps leading zeros in a field that is written ="001".
		if opened, is := strings.CutPrefix(strings.TrimPrefix(trimStart(rest, row.Separator), "="), `"`); is {
			if quoted, rest, err = r.unquote(opened, row); err != nil {
				return err
			}
		}
		field, rest, more = strings.Cut(rest, separator)
		if field = quoted + field; strings.IndexByte(field, fullWidthLead) >= 0 {
			field = width.Fold.String(field)
		}
		r.fields = append(r.fields, strings.TrimSpace(field))
	}
	return nil
}

func trimStart(text string, separator byte) string {
	for text != "" && text[0] != separator && (text[0] == ' ' || text[0] == '\t') {
		text = text[1:]
	}
	return text
}

// unquote reads up to the closing quote, which may be on a later line (RFC 4180 2).
func (r *Reader) unquote(rest string, row *Row) (field, after string, err error) {
	var content strings.Builder
	for opened := r.line; ; {
		part, after, closed := strings.Cut(rest, `"`)
		content.WriteString(part)
		next := trimStart(after, row.Separator)
		switch {
		case strings.HasPrefix(after, `"`):
			content.WriteByte('"')
			rest = after[1:]
			continue
		case row.Hashed, closed && (r.line == opened || next == "" || next[0] == row.Separator):
			return content.String(), after, nil
		case !closed && r.rowBytes < maxRow:
			content.WriteByte('\n')
			if rest, err = r.nextLine(); err == nil {
				continue
			} else if !errors.Is(err, io.EOF) {
				return "", "", err
			}
		}
		return "", "", fmt.Errorf("line %d: a quote is never closed, so the rows below it cannot be told apart", opened)
	}
}
