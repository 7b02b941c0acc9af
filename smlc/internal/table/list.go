package table

const chunkSize = 1 << 12

// A list holds entries in chunks. One slice would be copied as it grew, and so double
// the memory that a large table needs while it loads.
type list struct {
	chunks [][]entry
	length int
}

func (l *list) at(i int) *entry { return &l.chunks[uint(i)/chunkSize][uint(i)%chunkSize] }

func (l *list) add(e entry) {
	if l.length%chunkSize == 0 {
		l.chunks = append(l.chunks, make([]entry, 0, min(l.length, chunkSize)))
	}
	last := &l.chunks[len(l.chunks)-1]
	*last = append(*last, e)
	l.length++
}

// truncate keeps the first n entries, of which there is at least one.
func (l *list) truncate(n int) {
	used := (n-1)/chunkSize + 1
	clear(l.chunks[used:])
	l.chunks, l.length = l.chunks[:used], n
	l.chunks[used-1] = l.chunks[used-1][:(n-1)%chunkSize+1]
}

// Len, Less and Swap sort a list by key, and then by line.
func (l *list) Len() int { return l.length }

func (l *list) Less(i, j int) bool {
	a, b := l.at(i), l.at(j)
	return a.key < b.key || a.key == b.key && a.line < b.line
}

func (l *list) Swap(i, j int) {
	a, b := l.at(i), l.at(j)
	*a, *b = *b, *a
}
