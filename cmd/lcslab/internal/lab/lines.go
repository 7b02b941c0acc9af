package lab

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"iter"
	"strconv"
	"strings"
	"sync"
)

const byteOrderMark = "\ufeff"

// Lines yields each line of in, trimmed, that is not blank or a # comment. A line
// over limit octets yields an error, and reading goes on. A failed read yields
// its error and ends the sequence.
func Lines(in io.Reader, limit int) iter.Seq2[string, error] {
	return func(yield func(string, error) bool) {
		reader := bufio.NewReaderSize(in, 64<<10)
		for more := true; more; {
			raw, err := readLine(reader, limit)
			line := strings.TrimSpace(strings.TrimPrefix(string(raw), byteOrderMark))
			switch {
			case err != nil && !errors.Is(err, io.EOF):
				yield("", fmt.Errorf("reading stops: %w", err))
			case len(raw) > limit:
				more = yield("", fmt.Errorf("the line is longer than %d characters", limit))
			case line != "" && line[0] != '#':
				more = yield(line, nil)
			}
			more = more && err == nil
		}
	}
}

// readLine reads a whole line, but keeps little more of it than limit.
func readLine(reader *bufio.Reader, limit int) (line []byte, err error) {
	for {
		part, err := reader.ReadSlice('\n')
		if len(line) <= limit {
			line = append(line, part...)
		}
		if !errors.Is(err, bufio.ErrBufferFull) {
			return line, err
		}
	}
}

// NewLineWriter returns a writer that passes each write to out as one line that
// is safe on a terminal. It is safe for concurrent use.
func NewLineWriter(out io.Writer) io.Writer { return &lineWriter{out: out} }

type lineWriter struct {
	mu  sync.Mutex
	out io.Writer
}

func (w *lineWriter) Write(text []byte) (int, error) {
	var line strings.Builder
	for _, r := range strings.TrimSuffix(string(text), "\n") {
		switch {
		case r == '\n':
			line.WriteString("; ")
		case strconv.IsPrint(r):
			line.WriteRune(r)
		default:
			line.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if _, err := fmt.Fprintln(w.out, line.String()); err != nil {
		return 0, err
	}
	return len(text), nil
}
