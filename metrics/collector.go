// Package metrics offers a module's status to Prometheus. A host that does not
// import it links no Prometheus code.
//
//	prometheus.MustRegister(metrics.NewCollector(module.Status, nil))
//
// Label values are fixed words or configured names, so no peer or UE can add a
// series. docs/reference/metrics.md lists the metrics.
package metrics

import (
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/mmelcs/mmelcs/internal/front/samples"
	"github.com/mmelcs/mmelcs/ops"
)

// NewCollector returns a collector that calls status once for each scrape.
// labels, which may be nil, go on every series. Modules that share a registry
// need the same label names, with different values.
func NewCollector(status func() ops.Status, labels prometheus.Labels) prometheus.Collector {
	c := &collector{status: status}
	for i, f := range samples.Families {
		c.descs[i] = prometheus.NewDesc(samples.Prefix+f.Name, f.Help, f.Labels, labels)
	}
	return c
}

type collector struct {
	status func() ops.Status
	descs  [len(samples.Families)]*prometheus.Desc
}

// Describe implements prometheus.Collector.
func (c *collector) Describe(descs chan<- *prometheus.Desc) {
	for _, desc := range c.descs {
		descs <- desc
	}
}

// Collect implements prometheus.Collector.
func (c *collector) Collect(metrics chan<- prometheus.Metric) {
	status := c.status()
	for i, f := range samples.Families {
		f.Collect(&status, series{c.descs[i], metrics})
	}
}

// series writes the samples of one family.
type series struct {
	desc    *prometheus.Desc
	metrics chan<- prometheus.Metric
}

func (s series) Gauge(value float64, labels ...string) {
	s.send(prometheus.NewConstMetric(s.desc, prometheus.GaugeValue, value, validUTF8(labels)...))
}

func (s series) Counter(value uint64, labels ...string) {
	s.send(prometheus.NewConstMetric(s.desc, prometheus.CounterValue, float64(value), validUTF8(labels)...))
}

func (s series) Histogram(count uint64, total time.Duration, buckets []ops.Bucket, labels ...string) {
	upTo := make(map[float64]uint64, len(buckets))
	for _, bucket := range buckets {
		upTo[bucket.UpTo.Seconds()] = bucket.Count
	}
	s.send(prometheus.NewConstHistogram(s.desc, count, total.Seconds(), upTo, validUTF8(labels)...))
}

// send fails the scrape with the cause, where the Must functions would panic in
// the host.
func (s series) send(metric prometheus.Metric, err error) {
	if err != nil {
		metric = prometheus.NewInvalidMetric(s.desc, err)
	}
	s.metrics <- metric
}

func validUTF8(labels []string) []string {
	for i, label := range labels {
		labels[i] = strings.ToValidUTF8(label, "?")
	}
	return labels
}
