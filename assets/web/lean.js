// Takes out of a Bokeh plot the work that a stream of frames does not need. It is most of the work.
// These are Bokeh's internals; pyproject.toml bounds its version, and the browser tests cover them.

const UNUSED_LOOKS = ["decimated_glyph", "selection_glyph", "nonselection_glyph", "muted_glyph"]
const nothing = () => {}

// Bokeh asks the browser for a CSS variable before each use of a colour or font. The lab sets none.
export function skipStyleLookups() {
  Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => ""
}

// The blueprints put all data on the overlay canvas, so that a frame leaves the axes alone.
export function makeLean(view) {
  const isData = (renderer) => renderer.model.level === "overlay"
  const measureAxes = view._invalidate_layout_if_needed.bind(view)
  view._invalidate_layout_if_needed = () => {
    if (view._needs_layout || view._invalidate_all || ![...view._invalidated_painters].every(isData)) measureAxes()
  }
  for (const renderer of view.computed_renderer_views.filter(isData)) {
    Object.defineProperty(renderer, "needs_clip", {value: true})
    renderer.update_position = nothing // it rewrites a style sheet, for an element that is empty
    if (!renderer.glyph) continue
    for (const look of UNUSED_LOOKS) {
      if (renderer[look] !== renderer.glyph) Object.assign(renderer[look], {set_data: nothing, set_visuals: nothing})
    }
  }
}
