--- Prints requests a second, the 99th percentile in milliseconds, and the number of failures.
---@param summary { duration: integer, requests: integer, errors: table<string, integer> }
---@param latency { percentile: fun(self: table, rank: number): number }
function done(summary, latency)
  local failures = 0
  for _, count in pairs(summary.errors) do failures = failures + count end
  print(string.format("result %.0f %.2f %d", summary.requests / summary.duration * 1e6, latency:percentile(99) / 1000, failures))
end
