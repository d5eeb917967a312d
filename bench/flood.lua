-- Sign-ins with the right password for many users: no throttle stops them, so each admitted one costs a hash.

---@type table<integer, integer>
statuses = {}
---@type { get: fun(self: table, name: string): table<integer, integer> }[]
local threads = {}
---@type integer
local sent = 0

---@param thread { get: fun(self: table, name: string): table<integer, integer> }
function setup(thread) table.insert(threads, thread) end

---@return string
function request()
  sent = sent + 1
  return wrk.format("POST", nil, nil, "password=benchmark+password&username=user" .. (sent % 9000 + 2))
end

---@param status integer
function response(status) statuses[status] = (statuses[status] or 0) + 1 end

---@param latency { percentile: fun(self: table, rank: number): number }
function done(_, latency)
  local counts = ""
  for status, count in pairs(threads[1]:get("statuses")) do counts = counts .. count .. " answered " .. status .. ", " end
  print(string.format("result %smedian %.2f ms", counts, latency:percentile(50) / 1000))
end
