-- Types a faulty function into the open file, and uses the server on it. `.ci/neovim` runs this.

---@param what string
---@param holds fun(): any
local function await(what, holds)
  assert(vim.wait(120000, holds, 20), "Neovim never " .. what)
  io.stdout:write("Neovim " .. what .. ".\n")
end

---@param text string
---@return boolean
local function is_floating(text)
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    local lines = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, false)
    if vim.api.nvim_win_get_config(window).relative ~= "" and table.concat(lines):find(text, 1, true) then
      return true
    end
  end
  return false
end

local function check()
  local line = "function typed_in(v : bits(8)) -> range(0, 15) = /* é */ unsigned(v)"
  vim.api.nvim_buf_set_lines(0, -1, -1, false, { line })
  local last, column = vim.api.nvim_buf_line_count(0), line:find("unsigned") - 1
  await("shows the error", function()
    local errors = vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })
    return #errors == 1 and errors[1].lnum == last - 1 and errors[1].col == column
  end)

  vim.api.nvim_win_set_cursor(0, { last, column })
  vim.lsp.buf.hover()
  await("hovers", function()
    return is_floating("val unsigned")
  end)

  vim.cmd("set hidden")
  vim.lsp.buf.definition()
  await("jumps to the definition", function()
    return vim.api.nvim_get_current_line():find("^val unsigned") ~= nil
  end)
end

local passed, reason = pcall(check)
if not passed then
  io.stderr:write(tostring(reason) .. "\n")
end
vim.cmd(passed and "qall!" or "cquit!")
