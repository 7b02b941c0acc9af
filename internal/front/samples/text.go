package samples

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mmelcs/mmelcs/ops"
)

// Text returns the metrics in version 0.0.4 of Prometheus's text format.
func Text(status *ops.Status) []byte {
	var w writer
	for i := range Families {
		w.family, w.described = &Families[i], false
		w.family.Collect(status, &w)
	}
	return w.text
}

type writer struct {
	text      []byte
	family    *Family
	described bool
}

func (w *writer) Gauge(value float64, labels ...string) {
	w.sample("gauge", "", w.pairs(labels), value)
}

func (w *writer) Counter(value uint64, labels ...string) {
	w.sample("counter", "", w.pairs(labels), float64(value))
}

func (w *writer) Histogram(count uint64, total time.Duration, buckets []ops.Bucket, labels ...string) {
	const kind = "histogram"
	for _, bucket := range buckets {
		w.sample(kind, "_bucket", append(w.pairs(labels), `le="`+number(bucket.UpTo.Seconds())+`"`), float64(bucket.Count))
	}
	w.sample(kind, "_bucket", append(w.pairs(labels), `le="+Inf"`), float64(count))
	w.sample(kind, "_sum", w.pairs(labels), total.Seconds())
	w.sample(kind, "_count", w.pairs(labels), float64(count))
}

var labelEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)

func (w *writer) pairs(values []string) (pairs []string) {
	for i, value := range values {
		pairs = append(pairs, w.family.Labels[i]+`="`+labelEscapes.Replace(strings.ToValidUTF8(value, "?"))+`"`)
	}
	slices.Sort(pairs) // as the Go client has them
	return pairs
}

func (w *writer) sample(kind, suffix string, pairs []string, value float64) {
	name, labels := Prefix+w.family.Name, ""
	if !w.described {
		w.text, w.described = fmt.Appendf(w.text, "# HELP %s %s\n# TYPE %[1]s %[3]s\n", name, w.family.Help, kind), true
	}
	if len(pairs) > 0 {
		labels = "{" + strings.Join(pairs, ",") + "}"
	}
	w.text = fmt.Appendf(w.text, "%s%s%s %s\n", name, suffix, labels, number(value))
}

func number(value float64) string { return strconv.FormatFloat(value, 'g', -1, 64) }
