package load

import (
	"math/bits"
	"time"
)

// fineBits splits each doubling into 128 buckets, so a bucket is under 0.8% wide.
const fineBits = 7

// histogram holds any number of latencies in constant memory.
type histogram struct {
	buckets [(64 - fineBits) << fineBits]int
	count   int
	longest time.Duration
}

func (h *histogram) add(latency time.Duration) {
	latency = max(0, latency)
	shift := max(0, bits.Len64(uint64(latency))-fineBits-1)
	h.buckets[shift<<fineBits+int(latency>>shift)]++
	h.count++
	h.longest = max(h.longest, latency)
}

// within returns a latency that perMille thousandths did not exceed. It errs upward.
func (h *histogram) within(perMille int) time.Duration {
	remaining := (int64(h.count)*int64(perMille) + 999) / 1000
	for i, count := range h.buckets[:] {
		if remaining -= int64(count); remaining <= 0 {
			shift := max(0, i>>fineBits-1)
			return min(h.longest, time.Duration(i-shift<<fineBits+1)<<shift-1)
		}
	}
	return h.longest
}
