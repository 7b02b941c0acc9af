// Package shrink has a map that gives its memory back. A Go map keeps the room
// of its busiest moment, and a disaster would leave that with the host for good.
package shrink

import (
	"iter"
	"maps"
)

// smallest is the peak below which rebuilding is not worth while.
const smallest = 64

// Map is a map whose zero value is ready to use.
type Map[K comparable, V any] struct {
	entries map[K]V
	peak    int
}

// Get returns the value for key, or the zero value.
func (m *Map[K, V]) Get(key K) V { return m.entries[key] }

// Set stores a value.
func (m *Map[K, V]) Set(key K, value V) {
	if m.entries == nil {
		m.entries = make(map[K]V)
	}
	m.entries[key] = value
	m.peak = max(m.peak, len(m.entries))
}

// Delete removes a key. It rebuilds the map at an eighth of its peak, which
// costs a constant for each deletion.
func (m *Map[K, V]) Delete(key K) {
	delete(m.entries, key)
	if m.peak > smallest && len(m.entries) < m.peak/8 {
		m.entries, m.peak = maps.Collect(maps.All(m.entries)), len(m.entries)
	}
}

// Len returns the number of keys.
func (m *Map[K, V]) Len() int { return len(m.entries) }

// Values yields every value. The map must not change meanwhile.
func (m *Map[K, V]) Values() iter.Seq[V] { return maps.Values(m.entries) }
