package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rs/zerolog"

	"github.com/mmelcs/mmelcs/cmd/lcslab/internal/lab"
	"github.com/mmelcs/mmelcs/lcs"
	"github.com/mmelcs/mmelcs/lcsyaml"
	"github.com/mmelcs/mmelcs/smlc"
)

// mmeSettings takes each setting from the flags, or else from the file at path,
// which may be empty, or else from the lab's defaults. A list is taken whole.
// cells is the value of --cells.
func mmeSettings(path, cells string, flagged lcs.Config) (lcsyaml.Settings, error) {
	settings := lcsyaml.Settings{LogLevel: zerolog.InfoLevel}
	if path != "" {
		var err error
		if settings, err = lcsyaml.Load(path); err != nil {
			return settings, fmt.Errorf("--config: %w", err)
		}
	}
	if cells != "" {
		var err error
		if settings.Cells, err = smlc.Open(cells); err != nil {
			return settings, fmt.Errorf("--cells: %w", err)
		}
		settings.Config.Cells = settings.Cells
	}
	c, defaults := &settings.Config, lab.Config()
	c.OriginHost, c.OriginRealm = cmp.Or(c.OriginHost, defaults.OriginHost), cmp.Or(c.OriginRealm, defaults.OriginRealm)
	defaults.GMLCs[0].Realm = defaults.OriginRealm // Whatever realm the file puts the MME in.
	c.GMLCs = firstList(c.GMLCs, defaults.GMLCs)
	c.ESMLCs = firstList(flagged.ESMLCs, c.ESMLCs)
	c.Listen = slices.Clone(firstList(flagged.Listen, c.Listen, []string{defaultSLgURL}))
	for i, url := range c.Listen {
		c.Listen[i] = loopbackByDefault(url)
	}
	c.Timers.Paging = cmp.Or(flagged.Timers.Paging, c.Timers.Paging)
	c.Timers.Notification = cmp.Or(flagged.Timers.Notification, c.Timers.Notification)
	c.Timers.LowDelay = cmp.Or(flagged.Timers.LowDelay, c.Timers.LowDelay)
	c.Timers.DelayTolerant = cmp.Or(flagged.Timers.DelayTolerant, c.Timers.DelayTolerant)
	c.Emergency.ReportWithin = cmp.Or(flagged.Emergency.ReportWithin, c.Emergency.ReportWithin)
	c.Limits.Reclaim = cmp.Or(flagged.Limits.Reclaim, c.Limits.Reclaim)
	return settings, nil
}

// firstList returns the first list that is not empty.
func firstList[T any](lists ...[]T) []T {
	for _, list := range lists {
		if len(list) > 0 {
			return list
		}
	}
	return nil
}
